import { existsSync } from 'node:fs';
import { ArmError, reading, refusal } from '../../files/errors.ts';
import { oneLine } from '../../files/format.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { currentPhase, type Phase, type Plan, type PlanStatus, phasesLeft, unticked } from '../model/plan.ts';
import { writeField } from '../reader/fields.ts';
import { diskReader, phaseFile, readPlan } from '../reader/read.ts';
import { checksPlans, completesWork } from '../rules/check-receipt.ts';
import { judgePlan } from '../rules/rules.ts';
import { loadPlan } from './active.ts';
import {
  nextPhaseNumber,
  phaseFolderName,
  withCounts,
  withCurrentPhase,
  withNewPhase,
  withoutPhase,
  withPhaseName,
  withPhaseStatus,
  withPlanStatus,
} from './edit-text.ts';
import { allOrNothing, movePlanFile, planPath, writePlanFile } from './plan-files.ts';
import { isTaskList } from './task-list-edits.ts';
import { movedOnByTicks, noteCompletedPhases } from './ticked-phases.ts';

/** Nothing else is against a change, and nothing has been written. `withPlanCheck` answers it by running the check. */
export class CheckIsDue extends ArmError {
  constructor() {
    super('refused', 'The check must pass before this work is complete', 'Run `arm plan advance`, which runs it.');
  }
}

/** Each step sees the plan as the one before left it, and returns the main file's new text. */
type PlanEdit = (plan: Plan) => string;

/** Applies steps to a plan under the lock, if the rules accept the result. `first` runs just before the write. */
export function changePlan(
  ws: Workspace,
  { file }: Plan,
  steps: PlanEdit[],
  options: { approved?: boolean; first?: () => void } = {},
): Plan {
  return allOrNothing(ws, () => {
    const disk = diskReader(ws.dirs.worktree);
    const as = (text: string): Plan => readPlan(file, (name) => (name === file ? text : disk(name))) as Plan;
    const before = as(disk(file) ?? '');
    const after = [...steps, withCounts].reduce((plan, step) => as(reading(file, () => step(plan))), before);
    const findings = judgePlan(before, after, ws.dirs.worktree, options.approved);
    if (findings.length) throw refusal(findings);
    if (checksPlans(ws) && completesWork(before, after)) throw new CheckIsDue();
    options.first?.();
    writePlanFile(ws, file, after.text);
    return loadPlan(ws, file) ?? after;
  });
}

/** By folder, number or some of its title. */
function findPhase({ phases }: Plan, name: string): Phase {
  const wanted = name.toLowerCase();
  const tiers = [
    phases.filter(({ folder, key, title }) =>
      [folder, key, key && `phase${key}`, key && `phase ${key}`, title].some((each) => each?.toLowerCase() === wanted),
    ),
    phases.filter(({ key }, at) => key === undefined && String(at + 1) === wanted),
    phases.filter(({ title, folder = '' }) => `${folder} ${title}`.toLowerCase().includes(wanted)),
  ];
  const [phase, ...others] = tiers.find((tier) => tier.length) ?? [];
  if (phase && !others.length) return phase;
  const list = phases.map(({ folder, title }) => `\n  ${folder ?? title}`).join('');
  throw new ArmError(
    phase ? 'usage' : 'not-found',
    `${phase ? 'Several phases match' : 'No phase matches'} "${name}"`,
    `Name one of:${list || ' (there are none)'}`,
  );
}

/** Another tool's list gets no mark for work under way, unless it states its statuses in words. */
function startCurrent(plan: Plan): string {
  const phase = currentPhase(plan);
  if (isTaskList(plan) && !phase?.marks.some(({ start, end }) => end - start > '[x]'.length)) return plan.text;
  return phase && phase.status === 'pending' ? withPhaseStatus(plan, phase, 'in_progress') : plan.text;
}

const pointAtCurrent: PlanEdit = (plan) => withCurrentPhase(plan, currentPhase(plan));

export function writePhaseFolder(ws: Workspace, main: string, folder: string, spec: string, checklist: string): void {
  for (const [name, text] of Object.entries({ 'spec.md': spec, 'checklist.md': checklist })) {
    const file = phaseFile(main, folder, name);
    if (!existsSync(planPath(ws, file))) writePlanFile(ws, file, text);
  }
}

/** Adding a phase reopens a complete plan. */
export function addPhase(ws: Workspace, plan: Plan, title: string): Plan {
  let folder = '';
  const add: PlanEdit = (now) => {
    folder = phaseFolderName(nextPhaseNumber(now), title);
    return withNewPhase(now, title);
  };
  const reopen: PlanEdit = (now) => (now.declared === 'complete' ? withPlanStatus(now, 'running') : now.text);
  const first = (): void =>
    void (plan.layout === 'plan' && writePhaseFolder(ws, plan.file, folder, `# ${oneLine(title)}\n`, ''));
  return changePlan(ws, plan, [add, reopen, (now) => (phasesLeft(now).length === 1 ? pointAtCurrent(now) : now.text)], {
    first,
  });
}

/** The phase's text and folder are kept under `.plan/archive/`. */
export function removePhase(ws: Workspace, plan: Plan, name: string): { plan: Plan; kept: string } {
  const { folder } = findPhase(plan, name);
  const kept = `.plan/archive/removed/${new Date(ws.now()).toISOString().replace(/[:.]/g, '')}`;
  let removed = '';
  const remove: PlanEdit = (now) => {
    const result = withoutPhase(now, findPhase(now, name));
    removed = result.removed;
    return result.text;
  };
  const first = (): void => {
    writePlanFile(ws, `${kept}/phase.md`, removed);
    const from = folder && phaseFile(plan.file, folder, '');
    if (from && existsSync(planPath(ws, from))) movePlanFile(ws, from, `${kept}/${folder}`);
  };
  const repoint: PlanEdit = (now) => (folder && folder === now.current_phase ? pointAtCurrent(now) : now.text);
  return { plan: changePlan(ws, plan, [remove, repoint], { first }), kept };
}

export function renamePhase(ws: Workspace, plan: Plan, name: string, title: string): Plan {
  const { folder: old, key } = findPhase(plan, name);
  const folder = old && phaseFolderName(key ?? 1, title);
  const follow: PlanEdit = (now) =>
    old && now.current_phase === old ? writeField(now.text, 'current_phase', folder) : now.text;
  const first = (): void => {
    const from = old && phaseFile(plan.file, old, '');
    if (from && folder && folder !== old && existsSync(planPath(ws, from)))
      movePlanFile(ws, from, phaseFile(plan.file, folder, ''));
  };
  return changePlan(ws, plan, [(now) => withPhaseName(now, findPhase(now, name), title, folder), follow], { first });
}

function notRunning({ status }: Plan): ArmError {
  return status === 'planning'
    ? new ArmError('refused', 'The plan is not approved yet', 'It needs `arm plan approve` first.')
    : new ArmError('refused', `The plan is ${status}`, 'Run `arm plan set running` first.');
}

function cannotAdvance(plan: Plan): ArmError {
  if (currentPhase(plan) || plan.status === 'planning') return notRunning(plan);
  const message = plan.phases.length ? 'No phase is left' : `No phases were recognised in ${plan.file}`;
  return new ArmError('refused', message, 'Add one with `arm plan add-phase`, or end the plan with `arm plan close`.');
}

function completeCurrent(plan: Plan): string {
  const phase = currentPhase(plan);
  return phase ? withPhaseStatus(plan, phase, 'complete') : plan.text;
}

/** Only a `.plan/` plan loses its next action when no new one is given. */
function replaceNextAction(next?: string): PlanEdit {
  return (plan) => {
    const hasOutdatedOne = plan.layout === 'plan' && plan.next_action;
    return next || hasOutdatedOne ? writeField(plan.text, 'next_action', next) : plan.text;
  };
}

/** Completes the current phase and starts the next. After the last, the plan is complete if its criteria are. */
export function advance(ws: Workspace, plan: Plan, next?: string): Plan {
  const followsTicks = ['running', 'complete'].includes(plan.status) && movedOnByTicks(ws, plan);
  if (followsTicks && checksPlans(ws)) throw new CheckIsDue();
  if (!followsTicks && (plan.status !== 'running' || !currentPhase(plan))) throw cannotAdvance(plan);
  const completeIfNothingLeft: PlanEdit = (now) => {
    const nothingLeft = !phasesLeft(now).length && !unticked(now.criteria).length;
    return now.declared && nothingLeft ? withPlanStatus(now, 'complete') : now.text;
  };
  const advanced = changePlan(ws, plan, [
    ...(followsTicks ? [] : [completeCurrent]),
    startCurrent,
    pointAtCurrent,
    replaceNextAction(next),
    completeIfNothingLeft,
  ]);
  noteCompletedPhases(ws, advanced);
  return advanced;
}

/** Completes the phase that is left, if there is one, and the plan. */
export function completePlan(ws: Workspace, plan: Plan): Plan {
  if (plan.status === 'complete') return plan;
  if (plan.status !== 'running') throw notRunning(plan);
  // A plan that states no status, and is complete by its phases, is given none.
  const complete: PlanEdit = (now) => (now.status === 'complete' ? now.text : withPlanStatus(now, 'complete'));
  return changePlan(ws, plan, [completeCurrent, pointAtCurrent, replaceNextAction(), complete]);
}

export type PlanDetails = Partial<Pick<Plan, 'owner' | 'checkpoint' | 'blocker' | 'next_action'>>;

export function setPlanStatus(
  ws: Workspace,
  plan: Plan,
  status: PlanStatus | undefined,
  details: PlanDetails = {},
): Plan {
  const given = Object.entries(details).filter(([, value]) => value !== undefined) as [keyof PlanDetails, string][];
  const steps = given.map(
    ([name, value]): PlanEdit =>
      (now) =>
        writeField(now.text, name, value || undefined),
  );
  return changePlan(ws, plan, [
    ...steps,
    (now) => (!status || now.declared === status ? now.text : withPlanStatus(now, status)),
  ]);
}

/** The person's confirmation. */
export function approvePlan(ws: Workspace, plan: Plan): Plan {
  if (plan.status !== 'planning') return plan;
  return changePlan(ws, plan, [(now) => withPlanStatus(now, 'running'), startCurrent, pointAtCurrent], {
    approved: true,
  });
}
