// `arm status --line`. A client runs it after every message, so it takes no lock and reads only the held issues.
import { resolve } from 'node:path';
import { objectAt, type Payload, textAt } from '../clients/payload.ts';
import { ReadError } from '../files/errors.ts';
import { clip, oneLine, some } from '../files/format.ts';
import { isObject } from '../files/json.ts';
import { ifReadable } from '../guard/plans/own-plan.ts';
import { isDelegated, type Lease, leaseFitsIssue, otherClone, roleInClaim } from '../issues/claims/lease.ts';
import { readLeases } from '../issues/claims/lease-files.ts';
import type { Issue } from '../issues/model/issue.ts';
import { parseIssue } from '../issues/model/parse-issue.ts';
import { DEFAULT_CONFIG } from '../issues/store/config.ts';
import { findDirs } from '../issues/store/dirs.ts';
import { personNames } from '../issues/store/resolve-actor.ts';
import { storeTextIfReadable } from '../issues/store/store-files.ts';
import { repoOf, type Workspace, workspaceAt } from '../issues/store/workspace.ts';
import { activePlan } from '../plans/actions/active.ts';
import { boundPlan, isBoundElsewhere } from '../plans/layouts/bindings.ts';
import { currentPhase, hasWorkLeft, type Plan } from '../plans/model/plan.ts';
import { summarizePlan } from '../plans/model/summary.ts';
import type { Call, Result } from './command.ts';

const TITLE_LENGTH = 40;

const short = (text: string): string => clip(oneLine(text), TITLE_LENGTH);

/** Input that is not the client's JSON is the same as none. */
function readPayload(input: string): Payload {
  try {
    const payload: unknown = JSON.parse(input.replace(/^\uFEFF/, ''));
    return isObject(payload) ? payload : {};
  } catch {
    return {};
  }
}

/** The session's claims, and those that the person made in their own terminal. */
function isShown(ws: Workspace, lease: Lease): boolean {
  if (roleInClaim(ws.actor(), lease)) return true;
  const isByHand = !lease.session && !isDelegated(lease) && !otherClone(lease);
  return isByHand && ws.actor().session !== undefined && personNames(repoOf(ws)).includes(lease.worker);
}

function readHeld({ dirs }: Workspace, { file }: Lease): Issue | undefined {
  try {
    return parseIssue(storeTextIfReadable(dirs, file) ?? '', file);
  } catch (error) {
    if (error instanceof ReadError) return undefined;
    throw error;
  }
}

function heldIssues(ws: Workspace): { id: string; title: string | null }[] {
  const leases = (readLeases(ws.dirs) ?? []).filter((lease) => isShown(ws, lease));
  return leases.flatMap((lease) => {
    const issue = readHeld(ws, lease);
    return leaseFitsIssue(lease, issue, { now: ws.now() }) ? { id: lease.id, title: issue?.title ?? null } : [];
  });
}

/** The plan that another open session works on is not this one's. */
function planUnderWay(ws: Workspace): Plan | undefined {
  const plan = ifReadable(() => activePlan(ws));
  if (!plan || !hasWorkLeft(plan)) return undefined;
  const isAnothers = ws.actor().session && plan.file !== boundPlan(ws) && isBoundElsewhere(ws, plan.file);
  return isAnothers && !ws.env.PLAN_ID ? undefined : plan;
}

/** `Phase 2: Backfill (2/3, paused)` */
function planText(plan: Plan): string {
  const phase = currentPhase(plan);
  const details = [
    ...(phase ? [`${plan.phases.indexOf(phase) + 1}/${plan.phases.length}`] : []),
    ...(plan.status === 'running' ? [] : [plan.status]),
  ];
  return short(phase?.title ?? plan.current_step ?? plan.title) + (details.length ? ` (${details.join(', ')})` : '');
}

export async function statusLine({ world, worker, ...call }: Omit<Call, 'flags'>): Promise<Result> {
  const payload = readPayload(await world.readOfferedInput());
  const folder = textAt(objectAt(payload, 'workspace'), 'current_dir') ?? textAt(payload, 'cwd');
  const cwd = resolve(call.cwd, folder ?? '.');
  const session = textAt(payload, 'session_id');
  const env = { ...call.env, ...(session && { CLAUDE_CODE_SESSION_ID: session }) };
  // No setting matters here, so a config.md that cannot be read does not either.
  const ws = workspaceAt(findDirs(cwd), { cwd, env, worker }, DEFAULT_CONFIG);
  const issues = heldIssues(ws);
  const plan = planUnderWay(ws);
  const [first] = issues;
  const held =
    first && issues.length === 1 ? `${first.id} ${short(first.title ?? '')}` : some(issues.map(({ id }) => id));
  const line = [held.trim(), plan && planText(plan)].filter(Boolean).join(' | ');
  return { text: line, json: () => ({ line, issues, plan: plan ? summarizePlan(plan) : null }) };
}
