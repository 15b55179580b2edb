// Clears the records of sessions that have ended. It runs when another starts, since a killed client fires no hook.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { listFolder } from '../files/paths.ts';
import { remove } from '../files/write.ts';
import { otherClone } from '../issues/claims/lease.ts';
import { readLeases } from '../issues/claims/lease-files.ts';
import { hasEnded } from '../issues/claims/presence.ts';
import { allSessions } from '../issues/claims/sessions.ts';
import { COARSE_TICK_MS, sessionCalls, workBegan } from '../issues/claims/tool-calls.ts';
import { fileKey } from '../issues/store/dirs.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import { mayHavePlan } from './plans/plan-stamp.ts';

/** Some clients never say which process they are, so their sessions are taken to have ended after this long. */
const IDLE_MS = 30 * 86_400_000;

export function clearEndedSessions(ws: Workspace): void {
  const { dirs } = ws;
  const own = ws.actor().session;
  const others = [...new Set(allSessions(dirs).flatMap(({ session }) => (session && session !== own ? session : [])))];
  const whereEnded = (ended: boolean): string[] => others.filter((session) => hasEnded(dirs, { session }) === ended);
  // `arm plan resume` lists the files that earlier sessions edited.
  const ended = new Set(mayHavePlan(dirs) ? [] : whereEnded(true).map(fileKey));
  // A claim or a session that goes on tells its own changes from the others' by the calls since it began.
  const neededSince = Math.min(
    ...(readLeases(dirs) ?? []).filter((lease) => !otherClone(lease)).map((lease) => workBegan(dirs, lease)),
    ...whereEnded(false).flatMap((session) => sessionCalls(dirs, session)[0]?.from ?? []),
  );
  for (const name of listFolder(join(dirs.run, 'sessions'))) {
    const folder = join(dirs.run, 'sessions', name);
    const lastUsed = statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? ws.now();
    const isOver = name !== fileKey(own ?? 'none') && (ended.has(name) || ws.now() - lastUsed > IDLE_MS);
    if (isOver && lastUsed + COARSE_TICK_MS < neededSince) remove(folder);
  }
}
