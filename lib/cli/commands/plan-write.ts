import type { Workspace } from '../../issues/store/workspace.ts';
import { requirePlan, usePlan } from '../../plans/actions/active.ts';
import { archivePlan } from '../../plans/actions/archive.ts';
import { attest, clearAttestation } from '../../plans/actions/attest.ts';
import { initPlan } from '../../plans/actions/create.ts';
import { addJournalEntry, changePlanStatus } from '../../plans/actions/journal.ts';
import { withPlanCheck } from '../../plans/actions/run-check.ts';
import { addPhase, advance, approvePlan, removePhase, renamePhase } from '../../plans/actions/update.ts';
import { type Journal, OWN_LAYOUTS, taskListOf } from '../../plans/layouts/layouts.ts';
import { PLAN_STATUSES, type Plan } from '../../plans/model/plan.ts';
import { attestation } from '../../plans/seal/read.ts';
import { type Call, type Command, type Commands, command, exclusive, needed, usage } from '../command.ts';
import { planResult, shownPlanCheck } from '../present-plan.ts';
import { choice } from '../values.ts';

const NEXT_FLAG = { next: { value: 'TEXT', alias: 'next-action', help: 'The next action' } } as const;
const LAYOUT_NAMES = OWN_LAYOUTS.map(({ name }) => name);

function journal(word: string, kind: Journal, summary: string, example: string, detail?: string): Command {
  return command({
    summary,
    args: 'TEXT...',
    flags: detail ? { [detail]: { value: 'TEXT', help: `Its ${detail}` } } : {},
    example: `arm plan ${word} ${example}`,
    run({ anyWs, args, flags }) {
      const extra = detail && (flags as Record<string, string | undefined>)[detail];
      const file = addJournalEntry(anyWs(), requirePlan(anyWs()), kind, needed(args.join(' '), 'TEXT'), extra);
      return { json: { file }, text: `Recorded in ${file}.` };
    },
  });
}

/** Changes the active plan in a way that may complete work, and so may have to run the check. */
function changeActive<T>(call: Omit<Call, 'flags'>, change: (ws: Workspace, plan: Plan) => T): Promise<T> {
  const plan = requirePlan(call.anyWs());
  return withPlanCheck(call.anyWs(), plan, (ws) => change(ws, plan), shownPlanCheck(call));
}

export const commands: Commands = {
  'plan init': command({
    summary: 'Start a plan, and make it the active one',
    args: '[NAME]',
    flags: {
      goal: { value: 'TEXT', help: 'What is true when it is finished' },
      phase: { value: 'TITLE', many: true, help: 'A phase' },
      layout: { value: 'NAME', help: LAYOUT_NAMES.join(', ') },
    },
    example: 'arm plan init invoices --goal "Invoices are read from the new table" --phase Schema --phase Backfill',
    run({ anyWs, args, flags }) {
      const phases = flags.phase.map((title) => needed(title, '--phase TITLE'));
      const plan = initPlan(anyWs(), {
        name: args[0],
        goal: flags.goal,
        phases,
        layout: choice(flags.layout, '--layout', LAYOUT_NAMES),
      });
      return planResult(
        anyWs(),
        plan,
        plan.layout === 'plan'
          ? "Fill in each phase's spec.md and checklist.md. Work starts after `arm plan approve`."
          : '',
      );
    },
  }),

  'plan use': command({
    summary: 'Make a plan the active one: for this agent session, or else for the worktree',
    args: 'PLAN',
    flags: {},
    example: 'arm plan use docs/oauth-state.md',
    run({ anyWs, args, cwd }) {
      const plan = requirePlan(anyWs(), needed(args[0], 'PLAN'), cwd);
      usePlan(anyWs(), plan);
      return planResult(anyWs(), plan);
    },
  }),

  'plan approve': command({
    summary: "The person's approval, which takes a plan from planning to running",
    args: '[PLAN]',
    flags: {},
    example: 'arm plan approve',
    run: ({ anyWs, args, cwd }) => planResult(anyWs(), approvePlan(anyWs(), requirePlan(anyWs(), args[0], cwd))),
  }),

  'plan advance': command({
    summary: 'Complete the current phase and start the next; refused while boxes are open',
    flags: NEXT_FLAG,
    example: 'arm plan advance --next "Run the job on staging"',
    async run(call) {
      const advanced = await changeActive(call, (ws, plan) => advance(ws, plan, call.flags.next));
      const advice = advanced.status === 'complete' ? 'Put it away with `arm plan close`.' : '';
      return planResult(call.anyWs(), advanced, advice);
    },
  }),

  'plan set': command({
    summary: `Set the next action, or the status: ${PLAN_STATUSES.slice(1).join(', ')}`,
    args: '[STATUS]',
    flags: {
      ...NEXT_FLAG,
      owner: { value: 'WHO', help: 'Who or what the result is awaited from' },
      checkpoint: { value: 'WHEN', alias: 'until', help: 'When to come back: a condition, a time, or both' },
      blocker: { value: 'TEXT', alias: 'reason', help: 'What blocks it' },
    },
    example: 'arm plan set awaiting-result --owner "load test" --checkpoint "15:00 UTC"',
    async run(call) {
      const { next, owner, checkpoint, blocker } = call.flags;
      const [status] = call.args;
      const details = { next_action: next, owner, checkpoint, blocker };
      if (!status && Object.values(details).every((value) => value === undefined))
        usage('Nothing to set', 'See `arm plan set --help`.');
      const changed = await changeActive(call, (ws, plan) =>
        changePlanStatus(ws, plan, choice(status, 'plan set', PLAN_STATUSES), details),
      );
      return planResult(call.anyWs(), changed);
    },
  }),

  'plan add-phase': command({
    summary: 'Add a phase at the end, which reopens a complete plan',
    args: 'TITLE...',
    flags: {},
    example: 'arm plan add-phase "Switch reads"',
    run: ({ anyWs, args }) =>
      planResult(anyWs(), addPhase(anyWs(), requirePlan(anyWs()), needed(args.join(' '), 'TITLE'))),
  }),

  'plan remove-phase': command({
    summary: 'Take a phase out; its text is kept under .plan/archive/',
    args: 'PHASE',
    flags: {},
    example: 'arm plan remove-phase 3',
    async run(call) {
      const { plan, kept } = await changeActive(call, (ws, plan) =>
        removePhase(ws, plan, needed(call.args[0], 'PHASE')),
      );
      return planResult(call.anyWs(), plan, `Its text is kept in ${kept}/.`);
    },
  }),

  'plan rename-phase': command({
    summary: 'Give a phase another title',
    args: 'PHASE TITLE',
    flags: {},
    example: 'arm plan rename-phase 2 "Copy old rows"',
    run: ({ anyWs, args }) =>
      planResult(
        anyWs(),
        renamePhase(anyWs(), requirePlan(anyWs()), needed(args[0], 'PHASE'), needed(args[1], 'TITLE')),
      ),
  }),

  'plan decision': journal(
    'decision',
    'decisions',
    'Record a decision',
    '"Copy in batches of 500" --rationale "Larger ones lock the table"',
    'rationale',
  ),
  'plan error': journal(
    'error',
    'errors',
    'Record an error, so that it is not repeated',
    '"Lock timeout" --resolution "Smaller batches"',
    'resolution',
  ),
  'plan finding': journal('finding', 'findings', 'Record something learned', '"The API pages at 100 rows"'),
  'plan progress': journal('progress', 'progress', 'Record what was done', '"Wrote the backfill job"'),

  'plan attest': command({
    summary: 'Seal the goal, phases and specs; hooks withhold the plan if they change',
    flags: { show: { help: 'Only show the seal, and fail if it is broken' }, clear: { help: 'Remove the seal' } },
    example: 'arm plan attest',
    run({ anyWs, flags }) {
      const plan = requirePlan(anyWs());
      exclusive(flags, 'show', 'clear');
      if (!flags.show) (flags.clear ? clearAttestation : attest)(anyWs(), plan);
      const seal = attestation(anyWs(), plan);
      const text = seal
        ? `${seal.tampered ? '[PLAN TAMPERED] ' : ''}Plan-SHA256: ${seal.sha256}`
        : 'The plan is not attested.';
      return { json: { attested: seal !== undefined, ...seal }, text, exit: seal?.tampered ? 1 : 0 };
    },
  }),

  'plan archive': command({
    summary: 'Move a finished plan to .plan/archive/',
    args: '[PLAN]',
    flags: { force: { help: 'Also if it is unfinished' } },
    example: 'arm plan archive',
    run({ anyWs, args, cwd, flags }) {
      const plan = requirePlan(anyWs(), args[0], cwd);
      const folder = archivePlan(anyWs(), plan, flags.force);
      const stays = `It is no longer active. It stays in ${folder}/, where ${plan.layout} reads it.`;
      return { json: { folder }, text: taskListOf(plan) ? stays : `Moved to ${folder}/.` };
    },
  }),
};
