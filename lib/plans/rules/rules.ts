import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Finding } from '../../files/errors.ts';
import { clip, some } from '../../files/format.ts';
import { keyLine, parseDocument } from '../../files/frontmatter.ts';
import { listFolder } from '../../files/paths.ts';
import { toLf } from '../../files/text.ts';
import {
  isPlanFinished,
  MAX_OVERVIEW_LINES,
  MAX_SPEC_LINES,
  type Phase,
  PLAN_STATUSES,
  PLAN_TRANSITIONS,
  type Plan,
  phasesLeft,
  unticked,
} from '../model/plan.ts';
import { readField, readPlanDocument } from '../reader/fields.ts';
import { phaseFile } from '../reader/read.ts';

interface PlanProblem {
  message: string;
  fix: string;
  file?: string;
  line?: number;
  /** What the problem is about, and how bad it is. A change is refused when it adds one or makes one worse. */
  subject?: string;
  size?: number;
}

interface PlanRule {
  id: string;
  explanation: string;
  /** It spans several files, so an edit may pass through it. `validate` and the Stop gate report it. */
  atRestOnly?: boolean;
  check(plan: Plan, worktree: string): Iterable<PlanProblem>;
}

const lineOf = (phase: Phase): number => (phase.mentions[0]?.start ?? 0) + 1;
const nameOf = (phase: Phase): string => phase.folder ?? phase.title;
const filledLines = (text: string): number =>
  toLf(text)
    .split('\n')
    .filter((line) => line.trim()).length;

export const tickedCount = ({ boxes }: Phase): string => `${boxes.length - unticked(boxes).length}/${boxes.length}`;

export const PLAN_RULES: PlanRule[] = [
  {
    id: 'plan-status',
    explanation: 'The status of a `.plan/` plan is not a plan status.',
    *check({ layout, declared, text }) {
      const written = layout === 'plan' && !declared && readField(readPlanDocument(text), 'status');
      if (written)
        yield {
          line: keyLine(text, 'status'),
          message: `"${clip(written, 40)}" is not a plan status`,
          fix: `Use one of: ${PLAN_STATUSES.join(', ')}.`,
        };
    },
  },
  {
    id: 'phase-open-boxes',
    explanation: 'A phase is marked complete, but has open checkboxes.',
    *check({ phases }) {
      for (const phase of phases) {
        const open = unticked(phase.boxes).map((box) => clip(box.text, 80));
        if (phase.status !== 'complete' || !open.length) continue;
        const fix = 'Do them and tick them first. Tick one that no longer applies, and say why on its line.';
        yield {
          line: lineOf(phase),
          subject: nameOf(phase),
          message: `${nameOf(phase)} is complete over open checkboxes: ${some(open)}`,
          fix,
        };
      }
    },
  },
  {
    id: 'plan-open-phases',
    explanation: 'A plan is marked complete, but has open phases or success criteria.',
    *check(plan) {
      const open = [...phasesLeft(plan).map(nameOf), ...unticked(plan.criteria).map((box) => clip(box.text, 80))];
      if (plan.declared !== 'complete' || !open.length) return;
      yield {
        subject: '',
        message: `the plan is complete, but these are open: ${some(open)}`,
        fix: 'Finish them first, or run `arm plan set running`.',
      };
    },
  },
  {
    id: 'plan-waiting',
    explanation: '`awaiting-result` needs an owner and a return condition, and `blocked` a blocker.',
    *check({ declared, owner, checkpoint, blocker }) {
      const waitFix =
        'Set `owner` and `checkpoint` too, or run `arm plan set awaiting-result --owner WHO --checkpoint WHEN`.';
      if (declared === 'awaiting-result' && !owner) yield { message: 'awaiting-result needs an owner', fix: waitFix };
      if (declared === 'awaiting-result' && !checkpoint)
        yield { message: 'awaiting-result needs a return condition', fix: waitFix };
      const blockFix = 'Name it under `## Blockers` first, or run `arm plan set blocked --blocker TEXT`.';
      if (declared === 'blocked' && !blocker) yield { message: 'blocked needs a blocker', fix: blockFix };
    },
  },
  {
    id: 'plan-length',
    explanation: `The overview's body has over ${MAX_OVERVIEW_LINES} lines of text, or a spec over ${MAX_SPEC_LINES}.`,
    *check({ layout, file, text, phases }) {
      if (layout !== 'plan') return;
      yield* tooLong(file, text);
      for (const { folder, spec } of phases) if (folder) yield* tooLong(phaseFile(file, folder, 'spec.md'), spec);
    },
  },
  {
    id: 'phase-folders',
    explanation: 'The phases in the overview and the folders under `phases/` disagree.',
    atRestOnly: true,
    *check({ layout, file, phases, current_phase }, worktree) {
      if (layout !== 'plan') return;
      const folders = listFolder(resolve(worktree, phaseFile(file, '', ''))).filter((name) => !name.includes('.'));
      for (const phase of phases) {
        const needed = ['spec.md', 'checklist.md'].map((name) => phaseFile(file, phase.folder ?? 'phaseN_name', name));
        const missing = needed.filter((each) => !existsSync(resolve(worktree, each)));
        const fix = phase.folder
          ? 'Create it, or take the phase out of the overview.'
          : 'Write the phase as `- [ ] phase1_name: Title`, or use `arm plan add-phase`.';
        if (missing.length)
          yield { line: lineOf(phase), message: `${nameOf(phase)} lacks ${missing.join(' and ')}`, fix };
      }
      for (const orphan of folders.filter((folder) => !phases.some((phase) => phase.folder === folder))) {
        yield {
          message: `the orphan folder phases/${orphan} is not in the overview`,
          fix: `Add \`- [ ] ${orphan}: Title\` under Phases, or move it away.`,
        };
      }
      if (current_phase && !phases.some((phase) => [phase.folder, phase.key, phase.title].includes(current_phase))) {
        yield {
          message: `current_phase is ${current_phase}, which is no phase`,
          fix: "Set it to a phase's folder name.",
        };
      }
    },
  },
  {
    id: 'phase-count',
    explanation: 'The count beside a phase does not match its checklist.',
    atRestOnly: true,
    *check({ phases }) {
      for (const phase of phases.filter((each) => each.shownCount && each.shownCount !== tickedCount(each))) {
        const message = `${nameOf(phase)} shows (${phase.shownCount}), but its checklist has ${tickedCount(phase)}`;
        yield { line: lineOf(phase), message, fix: `Write (${tickedCount(phase)}) there.` };
      }
    },
  },
];

function* tooLong(file: string, text: string): Generator<PlanProblem> {
  const overview = file.endsWith('overview.md');
  const [size, limit] = overview
    ? [filledLines(parseDocument(text).body), MAX_OVERVIEW_LINES]
    : [filledLines(text), MAX_SPEC_LINES];
  const fix = overview
    ? "Move detail into a phase's spec.md or findings.md."
    : 'Split the phase, or move detail into call_chain.md or findings.md.';
  if (size > limit)
    yield { file, subject: file, size, message: `${size} lines of text, where the limit is ${limit}`, fix };
}

function finding(rule: string, file: string, problem: PlanProblem, severity: Finding['severity'] = 'error'): Finding {
  return {
    severity,
    rule,
    file: problem.file ?? file,
    line: problem.line ?? 1,
    message: problem.message,
    fix: problem.fix,
  };
}

/** Plans in other tools' layouts were not written under these rules, so at rest they only get warnings. */
export function validatePlan(plan: Plan, worktree: string): Finding[] {
  const severity = plan.layout === 'plan' ? 'error' : 'warning';
  return PLAN_RULES.flatMap((rule) =>
    [...rule.check(plan, worktree)].map((problem) => finding(rule.id, plan.file, problem, severity)),
  );
}

/** For a spec whose phase is not in the overview yet. */
export function judgeSpec(file: string, before: string, after: string): Finding[] {
  return filledLines(after) > filledLines(before)
    ? [...tooLong(file, after)].map((problem) => finding('plan-length', file, problem))
    : [];
}

export const PLAN_TRANSITION_RULE = {
  id: 'plan-transition',
  explanation: "A plan's status changes only along its lifecycle, and `planning` ends only by the person's approval.",
};

function* illegalTransition(before: Plan | undefined, after: Plan, approved: boolean): Generator<PlanProblem> {
  const native = after.layout === 'plan';
  const initial = native ? 'planning' : undefined;
  const from = before ? (before.declared ?? 'running') : initial;
  const to = after.declared ?? 'running';
  if (!from || from === to || before?.status === to) return;
  const line = keyLine(after.text, 'status');
  if (from === 'planning' && native && !approved) {
    yield {
      line,
      message: "only the person's approval takes a plan out of planning",
      fix: `${before ? 'Keep' : 'Begin the file with frontmatter that has'} \`status: planning\`, show them the plan, then run \`arm plan approve\`.`,
    };
  } else if (!PLAN_TRANSITIONS[from].includes(to)) {
    yield {
      line,
      message: `a plan cannot go from ${from} to ${to}`,
      fix: `From ${from} it can go to: ${PLAN_TRANSITIONS[from].join(', ')}.`,
    };
  }
}

/** Another goal and none of its phases, in the file of a finished plan: that is a new plan, which needs approval. */
function isWrittenOver(old: Plan, after: Plan): boolean {
  const keepsPhase = old.phases.some((phase) => after.phases.some((each) => nameOf(each) === nameOf(phase)));
  return after.layout === 'plan' && isPlanFinished(old) && old.goal !== after.goal && !keepsPhase;
}

/** What a change to a plan introduces. Commands and edits both ask here. */
export function judgePlan(old: Plan | undefined, after: Plan, worktree: string, approved = false): Finding[] {
  const before = old && isWrittenOver(old, after) ? undefined : old;
  const moves = [...illegalTransition(before, after, approved)].map((problem) =>
    finding(PLAN_TRANSITION_RULE.id, after.file, problem),
  );
  if (moves.length) return moves;
  // New work under something that was complete reopens it; that is no false claim of being done.
  const wasComplete = (before?.phases ?? [])
    .filter((phase) => phase.status === 'complete' && phase.marks.length)
    .map(nameOf);
  const excused: Record<string, string[]> = {
    'phase-open-boxes': wasComplete,
    'plan-open-phases': before?.declared === 'complete' ? [''] : [],
  };
  return PLAN_RULES.filter((rule) => !rule.atRestOnly).flatMap((rule) => {
    const earlier = before ? [...rule.check(before, worktree)] : [];
    const earlierSizes = new Map(earlier.map(({ message, subject = message, size = 0 }) => [subject, size]));
    const isNewOrWorse = ({ message, subject = message, size = 0 }: PlanProblem): boolean =>
      size > (earlierSizes.get(subject) ?? -1) && !excused[rule.id]?.includes(subject);
    return [...rule.check(after, worktree)]
      .filter(isNewOrWorse)
      .map((problem) => finding(rule.id, after.file, problem));
  });
}
