// Sends an agent back, once for each fact, when its session has weakened a test.

import { existsSync } from 'node:fs';
import { type Caveat, caveatIdentity } from '../diff/caveat.ts';
import { couldWeakenTests } from '../diff/read-diff.ts';
import { type DiffCaveat, surplus } from '../diff/source.ts';
import { readLeases } from '../issues/claims/lease-files.ts';
import { readTold, watchedCheckouts, writeTold } from '../issues/evidence/session-record.ts';
import { lookAtSession, sessionWork } from '../issues/evidence/session-work.ts';
import { checksOf } from '../issues/store/config.ts';
import { loadStore } from '../issues/store/load-issues.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import type { HookContext } from './hook-context.ts';
import { isOwn } from './issues/own-leases.ts';

const MOST_NAMED = 10;

/** The weakened tests that stand in the checkouts where a session has worked. */
export function weakenedBySession(ws: Workspace, session: string): DiffCaveat[] {
  const commands = checksOf(ws.config);
  return watchedCheckouts(ws.dirs, session)
    .flatMap((dir) => sessionWork(ws, session, dir) ?? [])
    .flatMap((work) => (work.paths.some(couldWeakenTests) ? work.caveats(commands) : []))
    .filter(({ kind }) => kind === 'tests-weakened');
}

/** For a session that may be over, so that no hook has seen the person put a test back. */
export function stillWeakened(ws: Workspace, session: string): DiffCaveat[] {
  if (!readTold(ws.dirs, session).facts.length) return [];
  for (const dir of watchedCheckouts(ws.dirs, session).filter(existsSync)) lookAtSession(ws, session, dir);
  return weakenedBySession(ws, session);
}

/** Leaves out what the person has accepted with an issue's `allow`: under the agent's claim, or in a finished issue. */
function notAllowed(hook: HookContext, facts: Caveat[]): Caveat[] {
  const allowing = loadStore(hook.ws.dirs).issues.filter(({ allow }) => allow?.includes('tests-weakened'));
  const own = (readLeases(hook.ws.dirs) ?? []).filter((lease) => isOwn(hook, lease));
  if (allowing.some(({ id }) => own.some((lease) => lease.id === id))) return [];
  const accepted = new Set(allowing.flatMap(({ caveats = [] }) => caveats.map(caveatIdentity)));
  return facts.filter((fact) => !accepted.has(caveatIdentity(fact)));
}

export function sendBackOnce(hook: HookContext, session: string, toldByGate: string): string | undefined {
  const { ws } = hook;
  const at = ws.now() + 1;
  const facts = weakenedBySession(ws, session);
  const told = readTold(ws.dirs, session).facts;
  const fresh = surplus<Caveat>(facts, told, caveatIdentity);
  writeTold(ws.dirs, session, { at, facts: [...told, ...fresh] });
  const untold = fresh.filter(({ detail }) => !toldByGate.includes(detail));
  const lines = (untold.length ? notAllowed(hook, untold) : []).map(({ detail }) => `- ${detail}`);
  if (!lines.length) return undefined;
  return [
    'Armature [tests-weakened]: your changes make the tests check less.',
    ...lines.slice(0, MOST_NAMED),
    ...(lines.length > MOST_NAMED ? [`and ${lines.length - MOST_NAMED} more`] : []),
    'Put each back as it was, and make the code pass it. If the person asked for this, leave it and say why.',
  ].join('\n');
}
