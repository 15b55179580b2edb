import { applyDecomposition, revertDecomposition } from '../../extras/specs/decompose.ts';
import { planAsIssues } from '../../extras/specs/to-issues.ts';
import { count, some } from '../../files/format.ts';
import { template } from '../../files/packages.ts';
import { promoteTree } from '../../issues/actions/open-drafts.ts';
import { renderBrief, renderDispatch } from '../../issues/actions/render-brief.ts';
import { rescope } from '../../issues/actions/rescope.ts';
import { getSource } from '../../issues/actions/sources.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { idKey } from '../../issues/model/issue.ts';
import { getIssue, type Store } from '../../issues/model/issue-index.ts';
import { citationFix, lacksCitation } from '../../issues/rules/at-rest.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { requirePlan } from '../../plans/actions/active.ts';
import {
  type Commands,
  command,
  DRY_RUN_FLAG,
  exclusive,
  ISSUE_FLAG,
  issueOf,
  needed,
  type Result,
  wholeNumber,
} from '../command.ts';
import { readNamed } from '../input.ts';
import { bounded } from '../present.ts';

const MAX_PLAN_BYTES = 32 * 1024 * 1024;
const PLAN_FLAG = { plan: { value: 'FILE', help: 'The decomposition as JSON; - for standard input' } } as const;

function rescoped(ws: Workspace, from: string, to?: string): Result {
  const result = rescope(ws, from, to);
  const { changed, drafted, refused } = result;
  const lines = [
    changed.length || refused.length
      ? `Changed the scope of ${some(changed, 50) || 'no issue'}.`
      : `No unfinished issue has ${from} in its scope.`,
    ...(drafted.length ? [`Left with no scope, and drafts again: ${some(drafted, 50)}.`] : []),
    ...refused.map(({ id, reason }) => `${id} is unchanged: ${reason}`),
  ];
  return { json: result, text: lines.join('\n'), exit: refused.length ? 1 : 0 };
}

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
    run({ ws, cwd, world, flags, args }) {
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
        ...(rest.length ? ['`arm validate --limit 0` lists the other incomplete ones.'] : []),
        ...(uncited.length
          ? [`${count(uncited.length, 'issue')} must cite a source. ${citationFix(tracker, uncited)}`]
          : []),
        ...(created.length && !dryRun ? [howToOpen(tracker.store, created)] : []),
      ];
      return { json: { ...applied, dry_run: dryRun }, text: lines.join('\n') };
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

  'dag-transition': command({
    summary: 'Open every draft of a tree, or say what stops it',
    args: 'ID',
    flags: ISSUE_FLAG,
    example: 'arm dag-transition --issue AUTH',
    run(call) {
      const result = promoteTree(call.ws(), issueOf(call));
      const warnings = result.waiting.map(
        (id) => `nothing here is ready while ${id} is a draft: run \`arm transition ${id} --to open\``,
      );
      return {
        json: result,
        text: result.promoted.length ? `Opened ${some(result.promoted, 50)}.` : 'The tree has no draft.',
        warnings,
      };
    },
  }),

  'scope-rename': command({
    summary: 'Follow a renamed file or folder in the scope of every unfinished issue',
    args: 'OLD NEW',
    flags: {},
    example: 'arm scope-rename src/login src/auth',
    run: ({ ws, args }) => rescoped(ws(), needed(args[0], 'OLD'), needed(args[1], 'NEW')),
  }),

  'scope-delete': command({
    summary: 'Take a deleted file or folder out of the scope of every unfinished issue',
    args: 'PATH',
    flags: {},
    example: 'arm scope-delete src/legacy.ts',
    run: ({ ws, args }) => rescoped(ws(), needed(args[0], 'PATH')),
  }),

  'render-context': command({
    summary: "Print a worker's brief: the contract and all that bears on it",
    args: 'ID',
    flags: {
      ...ISSUE_FLAG,
      budget: { value: 'TOKENS', help: 'At four characters a token: 4000 by default, 0 for no limit' },
      dispatch: { help: 'Wrap it as a complete prompt for a worker whose issue is claimed for it' },
      slot: { value: 'NAME', help: "With --dispatch: the label of the worker's log entries" },
    },
    example: 'arm render-context AUTH-T2 --dispatch --slot left',
    run(call) {
      const id = issueOf(call);
      const ws = call.ws();
      const tokens = wholeNumber(call.flags.budget, '--budget', 4000) || Number.POSITIVE_INFINITY;
      const tracker = readTracker(ws);
      const brief = call.flags.dispatch
        ? renderDispatch(ws, tracker, id, { tokens, slot: call.flags.slot })
        : renderBrief(ws, tracker, id, tokens);
      const unclaimed = 'claimed' in brief && !brief.claimed;
      return {
        json: brief,
        text: brief.text,
        warnings: unclaimed ? [`${id} is not claimed yet: run \`arm claim ${id} --for WORKER\``] : [],
      };
    },
  }),
};
