import { type Commands, command, DRY_RUN_FLAG, exclusive, needed } from '../../cli/command.ts';
import { readNamed } from '../../cli/input.ts';
import { bounded } from '../../cli/present.ts';
import { count, some } from '../../files/format.ts';
import { template } from '../../files/packages.ts';
import { getSource } from '../../issues/actions/sources.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { idKey } from '../../issues/model/issue.ts';
import { getIssue, type Store } from '../../issues/model/issue-index.ts';
import { citationFix, lacksCitation } from '../../issues/rules/at-rest.ts';
import { requirePlan } from '../../plans/actions/active.ts';
import { applyDecomposition, revertDecomposition } from './decompose.ts';
import { planAsIssues } from './to-issues.ts';

const MAX_PLAN_BYTES = 32 * 1024 * 1024;
const PLAN_FLAG = { plan: { value: 'FILE', help: 'The decomposition as JSON; - for standard input' } } as const;

/** `arm dag-transition` opens one tree, so it is needed for each new draft whose parent is not new. */
function howToOpen(store: Store, created: string[]): string {
  const keys = new Set(created.map(idKey));
  const roots = created.filter((id) => !keys.has(idKey(getIssue(store, id).parent ?? '')));
  const [first, ...others] = roots;
  const likewise = others.length ? ` Do the same for ${some(others, 50)}.` : '';
  return `Next: \`arm validate\`, then \`arm dag-transition --issue ${first}\`.${likewise}`;
}

export const commands: Commands = {
  'decompose-apply': command({
    summary: 'Add the issues of a decomposition as drafts: all of them, or none',
    args: '[PLAN]',
    flags: {
      ...PLAN_FLAG,
      'from-plan': { help: "Take the issues from a plan's open phases: the active plan, or the one named" },
      source: { value: 'ID', help: 'The source cited by every issue that names none' },
      ...DRY_RUN_FLAG,
      apply: { help: 'Write the issues, which is the default' },
      example: { help: 'Print an example decomposition' },
      schema: { help: 'Print its JSON Schema' },
    },
    example: 'arm decompose-apply --plan plan.json --source login-spec',
    run({ json, ws, cwd, world, flags, args }) {
      if (flags.example || flags.schema) {
        const text = template(`decomposition.${flags.schema ? 'schema' : 'example'}.json`).trimEnd();
        return { json: JSON.parse(text), text };
      }
      const dryRun = flags['dry-run'];
      exclusive(flags, 'dry-run', 'apply');
      const input = flags['from-plan']
        ? planAsIssues(ws(), requirePlan(ws(), args[0] ?? flags.plan, cwd))
        : readNamed(world, needed(flags.plan ?? args[0], '--plan FILE'), MAX_PLAN_BYTES);
      const applied = applyDecomposition(ws(), input, {
        dryRun,
        source: flags.source && getSource(ws().dirs, flags.source).id,
      });
      const { created, unchanged, incomplete } = applied;
      const tracker = readTracker(ws());
      const uncited = dryRun ? [] : created.filter((id) => lacksCitation(tracker, getIssue(tracker.store, id)));
      const { shown, rest } = bounded(incomplete, undefined);
      const lines = [
        `${dryRun ? 'Would create' : 'Created'} ${count(created.length, 'draft')}${created.length ? `: ${some(created, 50)}` : '.'}`,
        ...(unchanged.length ? [`${unchanged.length} already there, unchanged.`] : []),
        ...shown.map(({ id, missing }) => `${id} is incomplete: missing ${missing.join(', ')}`),
        ...(uncited.length
          ? [`${count(uncited.length, 'issue')} must cite a source. ${citationFix(tracker, uncited)}`]
          : []),
        ...(created.length && !dryRun ? [howToOpen(tracker.store, created)] : []),
      ];
      const warnings = rest.length && !json ? ['`arm validate --limit 0` lists the other incomplete ones.'] : [];
      return { json: { ...applied, dry_run: dryRun }, text: lines.join('\n'), warnings };
    },
  }),

  'decompose-revert': command({
    summary: "Delete a decomposition's drafts that nobody has touched",
    flags: { ...PLAN_FLAG, ...DRY_RUN_FLAG },
    example: 'arm decompose-revert --plan plan.json',
    run({ ws, world, flags }) {
      const result = revertDecomposition(
        ws(),
        readNamed(world, needed(flags.plan, '--plan FILE'), MAX_PLAN_BYTES),
        flags['dry-run'],
      );
      const removed = `${flags['dry-run'] ? 'Would remove' : 'Removed'} ${some(result.removed, 50) || 'nothing'}.`;
      return {
        json: result,
        text: [removed, ...result.kept.map(({ id, reason }) => `Kept ${id}: ${reason}.`)].join('\n'),
      };
    },
  }),
};
