import { type Finding, formatFinding } from '../../files/errors.ts';
import { clip, count, oneLine, some } from '../../files/format.ts';
import { MAX_FILE_BYTES } from '../../files/text.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { activePlan, loadPlans, requirePlan } from '../../plans/actions/active.ts';
import { approvedCopy } from '../../plans/actions/create.ts';
import { type Resume, resume, tickPlan } from '../../plans/actions/resume.ts';
import { fitSpec } from '../../plans/actions/text-for-agent.ts';
import { validateAllPlans, validatePlans } from '../../plans/actions/validate.ts';
import { checkPlanText, describeGate } from '../../plans/gate/check.ts';
import { currentPhase, isPlanFinished, type Plan, phasesLeft, unticked } from '../../plans/model/plan.ts';
import { summarizePlan } from '../../plans/model/summary.ts';
import { diskReader } from '../../plans/reader/read.ts';
import { type Commands, command, needed } from '../command.ts';
import { readNamed } from '../input.ts';
import { bounded, findingsResult, LIMIT_FLAG, table } from '../present.ts';
import { criteriaToConfirm, planResult } from '../present-plan.ts';

const faults = (findings: Finding[]): string[] =>
  findings.map(({ file, line, message }) => `${file}:${line}: ${message}`);
const openItems = (plan: Plan): string[] => [
  ...phasesLeft(plan).map(({ title }) => title),
  ...unticked(plan.criteria).map(({ text }) => text),
];

/** An approved plan's own words, such as its Keywords and Topic, are in the copy beside the overview. */
function containsWords(ws: Workspace, { id, layout, file, text, phases }: Plan, words: string): boolean {
  const approved = layout === 'plan' ? diskReader(ws.dirs.worktree)(approvedCopy(file)) : '';
  const all = [id, text, approved, ...phases.map(({ spec }) => spec)].join().toLowerCase();
  return words
    .toLowerCase()
    .split(/\s+/)
    .every((word) => all.includes(word));
}

function resumeText(state: Resume): string {
  const edits =
    state.unrecorded_edits.length > 0 && `Edited after the last plan update: ${some(state.unrecorded_edits, 20)}`;
  const compaction =
    state.last_compaction &&
    `At the last compaction (${state.last_compaction.at}) the next action was: ${state.last_compaction.next_action}`;
  const checkpoint = state.checkpoint && `Checkpoint${state.overdue ? ' (OVERDUE)' : ''}: ${state.checkpoint}`;
  // An open box is listed with what is left.
  const criteria = state.success_criteria.filter((text) => !text.startsWith('[ ]'));
  const answers: Record<string, (string | false | undefined)[]> = {
    'Where am I': [
      `${state.file} is ${state.status}${state.current_phase ? `, at ${state.current_phase}` : ''}`,
      state.current_step && `Current step: ${clip(oneLine(state.current_step), 400)}`,
      state.owner && `Owner: ${clip(oneLine(state.owner.replaceAll('\n', '; ')), 400)}`,
      state.blocker && `Blocker: ${clip(oneLine(state.blocker), 400)}`,
      checkpoint,
      compaction,
      `Files: ${state.files.join(', ')}`,
    ],
    'Where am I going': [
      state.next_action && `Next action: ${state.next_action}`,
      state.phase_text && fitSpec(state.phase_text),
      ...state.open_boxes.slice(0, 10).map((text) => `[ ] ${text}`),
      state.remaining.length > 0 && `Left: ${some(state.remaining, 10)}`,
    ],
    'What is the goal': [
      state.goal && clip(state.goal, 1000),
      ...criteria.slice(0, 10).map((text) => `Success: ${clip(text, 300)}`),
    ],
    'What was learned': [
      ...state.learned,
      ...state.decisions.map((text) => `Decided: ${text}`),
      ...state.errors.map((text) => `Error: ${text}`),
    ],
    // A named plan keeps findings and progress in one file.
    'What was done': state.done.filter((entry) => !state.learned.includes(entry)),
    'Not in the plan yet': [edits, state.diff_stat],
  };
  const block = ([question, lines]: [string, unknown[]]): string =>
    `${question}:\n${(lines.filter(Boolean).join('\n') || 'Nothing.').replace(/^/gm, '  ')}`;
  return Object.entries(answers).map(block).join('\n');
}

export const commands: Commands = {
  'plan status': command({
    summary: 'Show a plan: its status, goal and phases',
    args: '[PATH]',
    flags: {},
    example: 'arm plan status',
    run({ anyWs, args, cwd }) {
      return planResult(anyWs(), requirePlan(anyWs(), args[0], cwd));
    },
  }),

  'plan resume': command({
    summary: 'Say where the work stands, and what the plan has not caught up with',
    args: '[PATH]',
    flags: {},
    example: 'arm plan resume',
    run({ anyWs, args, cwd }) {
      const state = resume(anyWs(), requirePlan(anyWs(), args[0], cwd));
      return { json: state, text: resumeText(state) };
    },
  }),

  'plan list': command({
    summary: 'List the plans of this worktree; * marks the active one',
    flags: { search: { value: 'TEXT', help: 'Only plans that hold every word' }, ...LIMIT_FLAG },
    example: 'arm plan list --search invoices',
    run({ anyWs, flags }) {
      const { plans, findings } = loadPlans(anyWs());
      const matching = flags.search ? plans.filter((plan) => containsWords(anyWs(), plan, flags.search ?? '')) : plans;
      const active = findings.length ? undefined : activePlan(anyWs())?.file;
      const { shown, rest } = bounded(matching, flags.limit);
      const rows = shown.map((plan) => [
        plan.file === active ? '*' : ' ',
        plan.id,
        plan.status,
        `${plan.phases.length - phasesLeft(plan).length}/${plan.phases.length}`,
        clip(oneLine(plan.title), 80),
      ]);
      return {
        json: {
          plans: shown.map((plan) => ({ ...summarizePlan(plan), active: plan.file === active })),
          total: matching.length,
        },
        text: table(rows).join('\n') || 'No plan matches. Start one with `arm plan init`.',
        warnings: [...rest, ...faults(findings)],
      };
    },
  }),

  'plan validate': command({
    summary: 'Check line limits, folders and counts, of one plan or of all',
    args: '[PATH]',
    flags: { strict: { help: 'Fail on warnings too' }, ...LIMIT_FLAG },
    example: 'arm plan validate',
    run: ({ anyWs, args, cwd, flags, json }) =>
      findingsResult(
        args[0] ? validatePlans(anyWs(), [requirePlan(anyWs(), args[0], cwd).file]) : validateAllPlans(anyWs()),
        { ...flags, json },
      ),
  }),

  'plan check': command({
    summary: 'Run the section gate on a plan file',
    args: 'FILE',
    flags: { profile: { value: 'NAME', help: 'The profile; `plan_gate` by default' } },
    example: 'arm plan check proposal.md --profile light',
    run({ anyWs, args, world, flags }) {
      const { name, text } = readNamed(world, needed(args[0], 'FILE'), MAX_FILE_BYTES);
      const result = checkPlanText(anyWs(), name, text, flags.profile);
      const verdict = result.skipped
        ? 'The plan skips the section check.'
        : `The plan passes the "${result.profile}" section gate.`;
      return {
        json: result,
        text: result.passed
          ? [...result.findings.map(formatFinding), verdict].join('\n')
          : describeGate(anyWs(), result),
        exit: result.passed ? 0 : 1,
      };
    },
  }),

  'plan check-complete': command({
    summary: 'Exit with 0 only if the plan is finished',
    args: '[PATH]',
    flags: {},
    example: 'arm plan check-complete',
    run({ anyWs, args, cwd }) {
      const plan = requirePlan(anyWs(), args[0], cwd);
      const complete = isPlanFinished(plan);
      const left = complete ? [] : openItems(plan);
      const text = complete
        ? [`Complete: ${count(plan.phases.length, 'phase')}.`, ...criteriaToConfirm(plan)].join('\n')
        : `Not complete: ${some(left, 20) || 'no phases were recognised, and no status says so'}`;
      return { json: { complete, left }, text, exit: complete ? 0 : 1 };
    },
  }),

  'plan todos': command({
    summary: "Print the phases in the shape of a client's todo list",
    flags: {},
    example: 'arm plan todos --json',
    run({ anyWs }) {
      const plan = requirePlan(anyWs());
      const current = plan.status === 'running' ? currentPhase(plan) : undefined;
      const todos = plan.phases.map((phase) => {
        const status =
          phase.status === 'complete'
            ? 'completed'
            : phase === current && phase.status === 'in_progress'
              ? 'in_progress'
              : 'pending';
        return { content: phase.title, status, activeForm: `Working on ${phase.title}` };
      });
      return { json: { todos }, text: table(todos.map(({ status, content }) => [status, content])).join('\n') };
    },
  }),

  'plan goal': command({
    summary: "Print a finish condition for the client's /goal",
    flags: {},
    example: 'arm plan goal',
    run({ anyWs }) {
      const plan = requirePlan(anyWs());
      const goal = plan.goal ? ` The goal: ${clip(oneLine(plan.goal), 1000)}` : '';
      const condition = `\`arm plan check-complete\` exits with 0 for ${plan.file}, or \`arm plan close\` has closed it, or the plan is blocked with its blocker recorded.${goal}`;
      return { json: { condition }, text: condition };
    },
  }),

  'plan tick': command({
    summary: "One round for the client's /loop: read, recover, record",
    flags: {},
    example: 'arm plan tick',
    run({ anyWs }) {
      const plan = requirePlan(anyWs());
      const state = tickPlan(anyWs(), plan);
      const finished = isPlanFinished(plan);
      const advice = 'Take the next action. Record the result with `arm plan progress TEXT` before you report.';
      const idle = `Nothing changed since the last round. The plan is ${plan.status}${state.overdue ? ', and its checkpoint is overdue' : ''}. Next action: ${state.next_action ?? 'none'}`;
      return {
        json: { ...state, finished },
        text: finished
          ? 'The plan is complete. End the loop.'
          : state.changed
            ? `${resumeText(state)}\n${advice}`
            : idle,
      };
    },
  }),
};
