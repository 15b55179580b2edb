// The section gate on a submitted plan, and saving the plan once the person approves it.
import { join } from 'node:path';
import { readState, remove, writeState } from '../../files/write.ts';
import { fileKey, runPath } from '../../issues/store/dirs.ts';
import { loadPlan } from '../../plans/active.ts';
import { bindPlan } from '../../plans/bindings.ts';
import { approvedCopy, saveApproved } from '../../plans/create.ts';
import { checkPlanText, describeGate } from '../../plans/gate/check.ts';
import { profileSections } from '../../plans/gate/sections.ts';
import { diskReader } from '../../plans/read.ts';
import { setPlanStatus } from '../../plans/update.ts';
import { type AgentEvent, type Answer, combine } from '../events.ts';
import type { Scene } from '../hook-context.ts';

/** A plan that passed the gate. Approval with "clear context" reports nothing more of it. */
interface Submission {
  text: string;
  /** The session went on afterwards, so a `/clear` is no sign of approval. */
  passedOver?: boolean;
}

/** By the client's process, which a `/clear` keeps. */
function submissionName({ ws }: Scene): string {
  const { pid, session = 'none' } = ws.actor();
  return join('submitted', `${fileKey(String(pid ?? session))}.json`);
}

const readSubmission = (scene: Scene): Partial<Submission> =>
  readState<Submission>(join(scene.ws.place.run, submissionName(scene))) ?? {};
const writeSubmission = (scene: Scene, submission: Partial<Submission>): void =>
  writeState(runPath(scene.ws.place, submissionName(scene)), submission);

function requiredSections({ ws, state }: Scene): Answer {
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

function onSubmit(scene: Scene, text: string | undefined): Answer {
  const { ws, state } = scene;
  remove(join(ws.place.run, submissionName(scene)));
  if (!text?.trim()) {
    const message = 'Armature could not check this plan: the client sent no plan text.';
    return ws.config.plan_gate === 'off'
      ? {}
      : { notice: message, context: `${message} Write the plan to its file before submitting it.` };
  }
  const result = checkPlanText(ws, 'the plan', text);
  if (!result.passed) return { refuse: describeGate(ws, result) };
  writeSubmission(scene, { text });
  state.submitted = true;
  return result.skipped ? { notice: 'Armature: this plan skips the section check (<!-- skip-plan-sections -->).' } : {};
}

function save(scene: Scene, text: string | undefined): Answer {
  if (!text?.trim()) return {};
  const { file } = saveApproved(scene.ws, text);
  remove(join(scene.ws.place.run, submissionName(scene)));
  return {
    context: `Armature saved the approved plan as ${approvedCopy(file)}, with its phases in ${file}. Run \`arm plan advance\` as each is finished.`,
  };
}

const holdsPlan = (prompt: string, text: string): boolean =>
  /^implement the following plan/i.test(prompt) || prompt.includes(text.trim().slice(0, 200));

/** If the person speaks first after the `/clear`, and of something else, the plan was not approved after all. */
function reviewPresumed({ ws, state }: Scene, event: AgentEvent): Answer {
  const plan = state.presumed && event.kind === 'prompt' ? loadPlan(ws, state.presumed) : undefined;
  state.presumed = undefined;
  if (
    plan?.status !== 'running' ||
    event.kind !== 'prompt' ||
    holdsPlan(event.text, diskReader(ws.place.worktree)(approvedCopy(plan.file)) ?? '')
  )
    return {};
  setPlanStatus(ws, plan, 'paused');
  bindPlan(ws, undefined);
  const message = `Armature paused ${plan.file}, which was submitted just before /clear and may not have been approved. \`arm plan set running\` resumes it.`;
  return { context: message, notice: message };
}

export function onApprovalEvent(scene: Scene, event: AgentEvent, entering: boolean): Answer {
  const { state } = scene;
  const wasSubmitted = state.submitted;
  state.submitted = undefined;
  if (event.kind === 'before' && event.tool.kind === 'plan') return onSubmit(scene, event.tool.text);
  const submission = readSubmission(scene);
  if (event.kind === 'after' && event.tool.kind === 'plan' && event.failure === undefined)
    return save(scene, event.tool.text ?? submission.text);
  if (event.kind === 'start' && event.source === 'clear' && submission.text && !submission.passedOver) {
    const saved = save(scene, submission.text);
    state.presumed = saveApproved(scene.ws, submission.text).file;
    return saved;
  }
  if (wasSubmitted && submission.text) writeSubmission(scene, { ...submission, passedOver: true });
  const handedOver = event.kind === 'prompt' && submission.text && event.text.includes(submission.text.trim());
  return combine(
    reviewPresumed(scene, event),
    handedOver ? save(scene, submission.text) : {},
    entering ? requiredSections(scene) : {},
  );
}
