// The section gate on a submitted plan, and saving the plan once the person approves it.
import { join } from 'node:path';
import { readState, remove, writeState } from '../../files/write.ts';
import { fileKey, runPath } from '../../issues/store/dirs.ts';
import { loadPlan } from '../../plans/active.ts';
import { bindPlan } from '../../plans/bindings.ts';
import { approvedCopy, saveApproved } from '../../plans/create.ts';
import { checkPlanText, describeGate } from '../../plans/gate/check.ts';
import { profileSections } from '../../plans/gate/profiles.ts';
import { diskReader } from '../../plans/read.ts';
import { setPlanStatus } from '../../plans/update.ts';
import { type AgentEvent, type Answer, combine } from '../events.ts';
import type { HookContext } from '../hook-context.ts';

/** A plan that passed the gate. Approval with "clear context" reports nothing more of it. */
interface Submission {
  text: string;
  /** The session went on afterwards, so a `/clear` is no sign of approval. */
  passedOver?: boolean;
}

/** By the client's process, which a `/clear` keeps. */
function submissionName({ ws }: HookContext): string {
  const { pid, session = 'none' } = ws.actor();
  return join('submitted', `${fileKey(String(pid ?? session))}.json`);
}

const readSubmission = (hook: HookContext): Partial<Submission> =>
  readState<Submission>(join(hook.ws.dirs.run, submissionName(hook))) ?? {};
const writeSubmission = (hook: HookContext, submission: Partial<Submission>): void =>
  writeState(runPath(hook.ws.dirs, submissionName(hook)), submission);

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

function onSubmit(hook: HookContext, text: string | undefined): Answer {
  const { ws, state } = hook;
  remove(join(ws.dirs.run, submissionName(hook)));
  if (!text?.trim()) {
    const message = 'Armature could not check this plan: the client sent no plan text.';
    return ws.config.plan_gate === 'off'
      ? {}
      : { notice: message, context: `${message} Write the plan to its file before submitting it.` };
  }
  const result = checkPlanText(ws, 'the plan', text);
  if (!result.passed) return { refuse: describeGate(ws, result) };
  writeSubmission(hook, { text });
  state.submitted = true;
  return result.skipped ? { notice: 'Armature: this plan skips the section check (<!-- skip-plan-sections -->).' } : {};
}

function save(hook: HookContext, text: string | undefined): Answer {
  if (!text?.trim()) return {};
  const { file } = saveApproved(hook.ws, text);
  remove(join(hook.ws.dirs.run, submissionName(hook)));
  return {
    context: `Armature saved the approved plan as ${approvedCopy(file)}, with its phases in ${file}. Run \`arm plan advance\` as each is finished.`,
  };
}

const holdsPlan = (prompt: string, text: string): boolean =>
  /^implement the following plan/i.test(prompt) || prompt.includes(text.trim().slice(0, 200));

/** If the person speaks first after the `/clear`, and of something else, the plan was not approved after all. */
function reviewPresumed({ ws, state }: HookContext, event: AgentEvent): Answer {
  const plan = state.presumed && event.kind === 'prompt' ? loadPlan(ws, state.presumed) : undefined;
  state.presumed = undefined;
  if (
    plan?.status !== 'running' ||
    event.kind !== 'prompt' ||
    holdsPlan(event.text, diskReader(ws.dirs.worktree)(approvedCopy(plan.file)) ?? '')
  )
    return {};
  setPlanStatus(ws, plan, 'paused');
  bindPlan(ws, undefined);
  const message = `Armature paused ${plan.file}, which was submitted just before /clear and may not have been approved. \`arm plan set running\` resumes it.`;
  return { context: message, notice: message };
}

export function onApprovalEvent(hook: HookContext, event: AgentEvent, entering: boolean): Answer {
  const { state } = hook;
  const wasSubmitted = state.submitted;
  state.submitted = undefined;
  if (event.kind === 'before' && event.tool.kind === 'plan') return onSubmit(hook, event.tool.text);
  const submission = readSubmission(hook);
  if (event.kind === 'after' && event.tool.kind === 'plan' && event.failure === undefined)
    return save(hook, event.tool.text ?? submission.text);
  if (event.kind === 'start' && event.source === 'clear' && submission.text && !submission.passedOver) {
    const saved = save(hook, submission.text);
    state.presumed = saveApproved(hook.ws, submission.text).file;
    return saved;
  }
  if (wasSubmitted && submission.text) writeSubmission(hook, { ...submission, passedOver: true });
  const handedOver = event.kind === 'prompt' && submission.text && event.text.includes(submission.text.trim());
  return combine(
    reviewPresumed(hook, event),
    handedOver ? save(hook, submission.text) : {},
    entering ? requiredSections(hook) : {},
  );
}
