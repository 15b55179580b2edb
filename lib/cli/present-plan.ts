import { hiddenFailureWarnings } from '../checks/hidden-failure.ts';
import { clip, oneLine } from '../files/format.ts';
import type { VerifyOptions } from '../issues/actions/verify.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import { isTampered } from '../plans/actions/text-for-agent.ts';
import { nextAction, type Plan } from '../plans/model/plan.ts';
import { summarizePlan } from '../plans/model/summary.ts';
import { readItems, readPlanDocument } from '../plans/reader/fields.ts';
import { tickedCount } from '../plans/rules/rules.ts';
import type { Call, Result } from './command.ts';
import { table } from './present.ts';
import { shownCheck } from './show-check.ts';

/** A plan records no caveat, so a check that cannot fail is warned of as it starts. */
export function shownPlanCheck(call: Pick<Call, 'say' | 'world'>): VerifyOptions {
  const onCommand = (line: string): void => call.say([`$ ${line}`, ...hiddenFailureWarnings([line])].join('\n'));
  return { ...shownCheck(call), onCommand, onExcused: (line) => call.say(`caveat ${line}`) };
}

/** A success criterion in a plain bullet has no box that keeps the plan open, so it is shown once the plan is complete. */
export function criteriaToConfirm({ status, text }: Plan): string[] {
  const items = status === 'complete' ? readItems(readPlanDocument(text), 'criteria') : [];
  const plain = items.filter((item) => !/^\[.\]/.test(item)).map((item) => `  - ${clip(item, 300)}`);
  return plain.length ? ['Nothing has checked these success criteria, so confirm them:', ...plain] : [];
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
    text: [
      `${plan.title} (${plan.file}) is ${plan.status}`,
      ...lines,
      ...table(rows),
      ...criteriaToConfirm(plan),
      advice,
    ]
      .filter(Boolean)
      .join('\n'),
  };
}
