// The section gate on a submitted plan, and saving the plan once the person approves it.
import { join } from 'node:path';
import { readState, remove, writeState } from '../../files/write.ts';
import { fileKey, runPath } from '../../issues/store/dirs.ts';
import { finishingCommand } from '../../plans/actions/close.ts';
import { approvedCopy, saveApproved } from '../../plans/actions/create.ts';
import { allOrNothing } from '../../plans/actions/plan-files.ts';
import { retireReplacedPlans } from '../../plans/actions/retire.ts';
import { checkPlanText, describeGate, summarizeGate } from '../../plans/gate/check.ts';
import { profileSections } from '../../plans/gate/profiles.ts';
import { type AgentEvent, type Answer, combine } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import { introducePlans } from './plan-events.ts';

/** A plan that passed the gate. Approval with "clear context" reports nothing more of it. */
interface Submission {
  text: string;
}

/** By the client's process, which a `/clear` keeps. */
function submissionName({ ws }: HookContext): string {
  const { pid, session = 'none' } = ws.actor();
  return join('submitted', `${fileKey(String(pid ?? session))}.json`);
}

const readSubmission = (hook: HookContext): Partial<Submission> =>
  readState<Submission>(join(hook.ws.dirs.run, submissionName(hook))) ?? {};
const writeSubmission = (hook: HookContext, submission: Submission): void =>
  writeState(runPath(hook.ws.dirs, submissionName(hook)), submission);
const dropSubmission = (hook: HookContext): void => remove(join(hook.ws.dirs.run, submissionName(hook)));

function requiredSections({ ws, state }: HookContext): Answer {
  state.inPlanMode = true;
  const sections = profileSections(ws.config).map(
    ({ title, hint, optional }) => `- ${title}${optional ? ' (optional)' : ''}: ${hint}`,
  );
  return sections.length
    ? {
        context: `Armature: a plan is accepted here only with these sections, each a heading with real content:\n${sections.join('\n')}`,
      }
    : {};
}

/** A client cuts a hook's context off at 10,000 characters. */
const MAX_FINDINGS = 30;

function onSubmit(hook: HookContext, text: string | undefined): Answer {
  const { ws, state } = hook;
  dropSubmission(hook);
  if (!text?.trim()) {
    const message = 'Armature could not check this plan: the client sent no plan text.';
    return ws.config.plan_gate === 'off'
      ? {}
      : { notice: message, context: `${message} Write the plan to its file before submitting it.` };
  }
  const result = checkPlanText(ws, 'the plan', text);
  // The person is shown the reason for a refusal, and only the model its context.
  if (!result.passed) return { refuse: summarizeGate(result), context: describeGate(ws, result, MAX_FINDINGS) };
  writeSubmission(hook, { text });
  state.submitted = true;
  return result.skipped ? { notice: 'Armature: this plan skips the section check (<!-- skip-plan-sections -->).' } : {};
}

function save(hook: HookContext, text: string | undefined): Answer {
  if (!text?.trim()) return {};
  const { retired, plan } = allOrNothing(hook.ws, () => ({
    retired: retireReplacedPlans(hook.ws, text),
    plan: saveApproved(hook.ws, text),
  }));
  dropSubmission(hook);
  const when = plan.phases.length > 1 ? 'as each phase is finished' : 'when it is done';
  const saved = `Armature saved the approved plan as ${approvedCopy(plan.file)}, with its phases in ${plan.file}. Run \`${finishingCommand(plan)}\` ${when}.`;
  return { context: [saved, ...retired].join('\n'), notice: retired.join('\n') };
}

/** Older clients hand an approved plan to the new conversation as its first prompt. */
const handsOver = (prompt: string, text: string): boolean =>
  /^implement the following plan/i.test(prompt) && prompt.includes(text.trim().slice(0, 200));

/**
 * Approval with "clear context" looks like Esc and then `/clear` until the next event. After an approval the agent sets
 * to work unprompted and out of plan mode, unless the person interrupts it first.
 */
function showsApproval(event: AgentEvent, text: string): boolean {
  if (event.kind === 'prompt') return handsOver(event.text, text) || event.beganWithPlan?.() === true;
  return ('tool' in event || event.kind === 'stop') && !event.planning;
}

/** What the event says about the plan that was submitted last. */
function followSubmission(hook: HookContext, event: AgentEvent): Answer {
  const { state } = hook;
  const { submitted, awaitsVerdict } = state;
  const { text } = readSubmission(hook);
  Object.assign(state, { submitted: undefined, awaitsVerdict: undefined });
  if (event.kind === 'after' && event.tool.kind === 'plan' && event.failure === undefined)
    return save(hook, event.tool.text ?? text);
  if (text && event.kind === 'start' && event.source === 'clear') {
    state.awaitsVerdict = true;
    return {};
  }
  if (text && (awaitsVerdict || (event.kind === 'prompt' && !submitted)) && showsApproval(event, text))
    return save(hook, text);
  if (submitted || awaitsVerdict) dropSubmission(hook);
  return awaitsVerdict && event.kind === 'prompt' ? introducePlans(hook) : {};
}

export function onApprovalEvent(hook: HookContext, event: AgentEvent, entering: boolean): Answer {
  const followed = followSubmission(hook, event);
  if (event.kind === 'before' && event.tool.kind === 'plan') return onSubmit(hook, event.tool.text);
  // Text for the model would make a turn that is ending go on.
  if (event.kind === 'stop') return { notice: followed.notice };
  return combine(followed, entering ? requiredSections(hook) : {});
}
