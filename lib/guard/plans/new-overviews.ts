// An overview that a shell command writes is seen only afterwards, when it is too late to refuse it.
import { loadPlan, presentPlanFiles } from '../../plans/actions/active.ts';
import { withPlanStatus } from '../../plans/actions/edit-text.ts';
import { writePlanFile } from '../../plans/actions/plan-files.ts';
import { bindPlan } from '../../plans/layouts/bindings.ts';
import { isPlanFinished } from '../../plans/model/plan.ts';
import type { Answer, Tool } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import { ifReadable } from './own-plan.ts';

export function noteOverviews({ ws, state }: HookContext): void {
  state.overviewsBefore = presentPlanFiles(ws.dirs.worktree);
}

/** A new overview that states no status would count as running, so it is given `planning`. */
export function markNewOverviews({ ws, state }: HookContext, tool: Tool): Answer {
  if (tool.kind !== 'shell') return {};
  const before = state.overviewsBefore ?? [];
  state.overviewsBefore = undefined;
  const drafts = presentPlanFiles(ws.dirs.worktree)
    .filter((file) => !before.includes(file))
    .flatMap((file) => ifReadable(() => loadPlan(ws, file)) ?? [])
    .filter((plan) => plan.layout === 'plan' && !plan.declared && !isPlanFinished(plan));
  const messages = drafts.map((plan) => {
    writePlanFile(ws, plan.file, withPlanStatus(plan, 'planning'));
    bindPlan(ws, plan.file);
    return `Armature: ${plan.file} is a new plan, so its status is now \`planning\`. Show it to the person, then run \`arm plan approve\`, which asks them.`;
  });
  return { context: messages.join('\n') };
}
