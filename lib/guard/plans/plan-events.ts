import { resolve } from 'node:path';
import { findingsOf } from '../../files/errors.ts';
import { clip } from '../../files/format.ts';
import { sha256 } from '../../files/hash.ts';
import { changeTime, isSince } from '../../issues/evidence/change-times.ts';
import { mainFileOf } from '../../issues/model/plan-files.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { activePlan } from '../../plans/actions/active.ts';
import { saveSnapshot } from '../../plans/actions/resume.ts';
import {
  filesToRead,
  fitSpec,
  frameAsData,
  isTampered,
  overviewText,
  specText,
} from '../../plans/actions/text-for-agent.ts';
import { backgroundFiles } from '../../plans/layouts/background.ts';
import { followBindings } from '../../plans/layouts/bindings.ts';
import { hasWorkLeft, type Plan } from '../../plans/model/plan.ts';
import { diskReader, phaseFile, readPlan } from '../../plans/reader/read.ts';
import { judgePlan, judgeSpec } from '../../plans/rules/rules.ts';
import { sealPlaces } from '../../plans/seal/read.ts';
import type { AgentEvent, Answer } from '../events.ts';
import { type HookContext, listFindings, type Target } from '../hook-context.ts';
import { mentionOtherPlans } from './other-plans.ts';
import { ifReadable, readOwnPlan } from './own-plan.ts';
import { planStamp } from './plan-stamp.ts';

export function judgePlanEdit(target: Target): Answer {
  const { edit, file, dirs } = target;
  const main = mainFileOf(file);
  const disk = diskReader(dirs.worktree);
  let before: Plan | undefined;
  let current: string | undefined;
  const broken = findingsOf(() => {
    current = disk(file);
    before = main ? readPlan(main, disk) : undefined;
    return [];
  });
  const text = edit.apply?.(current);
  if (!main || text === undefined || broken.length) return {};
  const findings = findingsOf(() => {
    const after = readPlan(main, (name) => (name === file ? text : disk(name)));
    const found = after ? judgePlan(before, after, dirs.worktree) : [];
    return found.length || !/\/phases\/[^/]+\/spec\.md$/.test(file) ? found : judgeSpec(file, current ?? '', text);
  });
  return findings.length ? { refuse: listFindings('Armature refused this edit.', findings) } : {};
}

const shortOverview = (ws: Workspace, plan: Plan): string => clip(overviewText(ws, plan, 3, 160), 600);

/** The overview if the agent has not seen it as it is now, and otherwise only the next action. */
export function recite({ ws, state }: HookContext): Answer {
  const plan = readOwnPlan(ws);
  state.calls = 0;
  if (!plan) return {};
  const overview = shortOverview(ws, plan);
  const [nextAction = ''] = overview.split('\n');
  const text = state.overviewSeen === sha256(overview) ? nextAction : overview;
  state.overviewSeen = sha256(overview);
  return { context: frameAsData(ws, plan, `the plan in ${plan.file}`, text) };
}

/** Clients cut a hook's context off at 10,000 characters. This much is for the issues and the plan together. */
const START_ROOM = 8000;

/** A new session may be about something else, so it gets only the start of a long spec. */
const NEW_SESSION_ROOM = 1200;

/** Ticking a box does not make a spec new. */
const specDigest = (text: string): string => sha256(text.replace(/\[[ xX/~-]?\]/g, ''));

/** What a session with an empty context is told: its own plan, or else that there are others. */
export function introducePlans({ ws, state, told = 0 }: HookContext, source?: string): Answer {
  const plan = readOwnPlan(ws);
  if (!plan || !hasWorkLeft(plan)) return { context: mentionOtherPlans(ws) };
  const files = clip(filesToRead(ws, plan).join(', '), 800);
  const overview = `${clip(overviewText(ws, plan, 10, 400), 2500)}\nFiles: ${files}`;
  const spec = specText(ws, plan);
  const wanted = spec && fitSpec(spec.text, source === 'startup' ? NEW_SESSION_ROOM : undefined);
  const shown = wanted && fitSpec(wanted, START_ROOM - told - overview.length);
  Object.assign(state, {
    calls: 0,
    // What a claim crowded out comes with the next prompt.
    specSeen: spec && shown === wanted ? specDigest(spec.text) : undefined,
    planAtPrompt: undefined,
    overviewSeen: sha256(shortOverview(ws, plan)),
  });
  const heading = `the plan in ${plan.file}; \`arm plan resume\` has more`;
  const text = spec ? `${overview}\nThe current phase, from ${spec.where}: ${shown}` : overview;
  return { context: frameAsData(ws, plan, heading, text) };
}

function onPrompt({ ws, state }: HookContext, plan: Plan): Answer {
  const spec = specText(ws, plan);
  const seen = isTampered(ws, plan) ? 'tampered' : spec && specDigest(spec.text);
  if (!seen || seen === state.specSeen) return {};
  state.specSeen = seen;
  return { context: frameAsData(ws, plan, `the current phase, from ${spec?.where}`, fitSpec(spec?.text ?? '')) };
}

/** Every file that a prompt's answer comes from, whether or not it exists. */
function sourcesOf(plan: Plan): string[] {
  const ofPhases = plan.phases.flatMap(({ folder }) =>
    folder ? ['spec.md', 'checklist.md'].map((name) => phaseFile(plan.file, folder, name)) : [],
  );
  return [plan.file, ...ofPhases, ...backgroundFiles(plan.file), ...sealPlaces(plan)];
}

/** Nothing is noted if a file changed while it was read, or if the environment names the plan, by any of its names. */
function noteRead(hook: HookContext, plan: Plan, began: number): void {
  const { dirs, env } = hook.ws;
  const files = sourcesOf(plan);
  const stamp = planStamp(hook, files);
  const hasChanged = files.some((file) => isSince(began, changeTime(resolve(dirs.worktree, file))));
  hook.state.planAtPrompt = hasChanged || env.PLAN_ID ? undefined : { files, stamp };
}

/** The snapshot is for `arm plan resume`, which shows the active plan to any session that asks. */
function onCompact({ ws }: HookContext, own: Plan | undefined): Answer {
  const plan = own ?? ifReadable(() => activePlan(ws));
  if (!plan || !hasWorkLeft(plan)) return {};
  saveSnapshot(ws, plan);
  if (!own) return {};
  return {
    context: `Keep in the summary: the plan is in ${plan.file}; what was done or learned that it does not record yet; and the next step.`,
  };
}

export function onPlanEvent(hook: HookContext, event: AgentEvent): Answer {
  const { ws } = hook;
  if (event.kind === 'start') {
    followBindings(ws, event.source === 'clear');
    // The session's plan may just have been replaced, which only the next event shows.
    return hook.state.awaitsVerdict ? {} : introducePlans(hook, event.source);
  }
  const began = ws.now();
  const plan = readOwnPlan(ws);
  if (event.kind === 'compact') return onCompact(hook, plan);
  if (!plan) return {};
  const answer = hasWorkLeft(plan) ? onPrompt(hook, plan) : {};
  noteRead(hook, plan, began);
  return answer;
}
