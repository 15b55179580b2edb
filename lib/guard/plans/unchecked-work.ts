// With `plan_check`, an agent that completes work by changing a plan's text needs a receipt, since hooks run no check.
import { findingsOf } from '../../files/errors.ts';
import { isPlanFinished, type Plan } from '../../plans/model/plan.ts';
import { diskReader, readPlan } from '../../plans/reader/read.ts';
import { completesWork, missingReceipt } from '../../plans/rules/check-receipt.ts';
import type { Answer, SendBack } from '../events.ts';
import { type HookContext, listFindings, type Target } from '../hook-context.ts';
import { ifReadable, ownPlan } from './own-plan.ts';

/** `main` is the main file of the plan that the edit is part of. */
export function judgeCompletion(hook: HookContext, { edit, file, dirs }: Target, main: string): Answer {
  const disk = diskReader(dirs.worktree);
  const edited = (name: string): string | undefined => (name === file ? edit.apply?.(disk(file)) : disk(name));
  const [before, after] = [disk, edited].map((read) => ifReadable(() => readPlan(main, read)));
  if (!before || !after || !completesWork(before, after)) return {};
  const findings = findingsOf(() => missingReceipt({ ...hook.ws, dirs }, before));
  return findings.length ? { refuse: listFindings('Armature refused this edit.', findings) } : {};
}

function objection({ ws }: HookContext, plan: Plan | undefined): string | undefined {
  const findings = plan && isPlanFinished(plan) ? missingReceipt(ws, plan) : [];
  return findings.length
    ? listFindings('Armature: the plan says that it is finished, unchecked.', findings)
    : undefined;
}

/** A shell command cannot be judged beforehand. One that has just finished the plan is answered now, and at the stop. */
export function afterShellFinished(hook: HookContext): Answer {
  const { state } = hook;
  const wasTold = state.planUnchecked;
  const context = objection(hook, ownPlan(hook.ws));
  state.planUnchecked = context ? true : undefined;
  if (!context || wasTold) return {};
  state.touchedPlan = true;
  return { context };
}

export function uncheckedSendBack(hook: HookContext, plan: Plan): SendBack | undefined {
  const text = objection(hook, plan);
  if (!text) {
    hook.state.planUnchecked = undefined;
    return undefined;
  }
  return {
    key: `plan unchecked ${plan.file}`,
    summary: `The plan in ${plan.file} says that it is finished, but the check has not passed.`,
    text,
    nextStep: 'Run `arm plan verify`, and get it to pass.',
    progress: String(hook.state.editedAt),
  };
}
