import { hiddenFailureWarnings } from '../checks/hidden-failure.ts';
import { clip, oneLine } from '../files/format.ts';
import type { VerifyOptions } from '../issues/actions/verify.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import { isTampered } from '../plans/actions/text-for-agent.ts';
import { nextAction, type Plan } from '../plans/model/plan.ts';
import { summarizePlan } from '../plans/model/summary.ts';
import { tickedCount } from '../plans/rules/rules.ts';
import type { Call, Result } from './command.ts';
import { table } from './present.ts';
import { shownCheck } from './show-check.ts';

/** A plan records no caveat, so a check that cannot fail is warned of as it starts. */
export function shownPlanCheck(call: Pick<Call, 'say' | 'world'>): VerifyOptions {
  const onCommand = (line: string): void => call.say([`$ ${line}`, ...hiddenFailureWarnings([line])].join('\n'));
  return { ...shownCheck(call), onCommand, onExcused: (line) => call.say(`caveat ${line}`) };
}

export function planResult(ws: Workspace, plan: Plan, advice = ''): Result {
  const facts = {
    Goal: plan.goal,
    'Current step': plan.current_step,
    'Next action': nextAction(plan),
    Owner: plan.owner,
    Checkpoint: plan.checkpoint,
    Blocker: plan.blocker,
  };
  const rows = plan.phases.map((phase) => [
    `  ${phase.status}`,
    phase.boxes.length ? tickedCount(phase) : '',
    clip(phase.folder ? `${phase.folder}: ${phase.title}` : phase.title, 120),
  ]);
  const lines = Object.entries(facts).flatMap(([name, value]) =>
    value ? `${name}: ${clip(oneLine(value), 400)}` : [],
  );
  const warnings = isTampered(ws, plan)
    ? ['[PLAN TAMPERED] it has changed since it was attested, so hooks withhold it until `arm plan attest`']
    : [];
  return {
    json: summarizePlan(plan),
    warnings,
    text: [`${plan.title} (${plan.file}) is ${plan.status}`, ...lines, ...table(rows), advice]
      .filter(Boolean)
      .join('\n'),
  };
}
