// Whether the client behind a lease is still there, and whether it is busy.
import { join } from 'node:path';
import { isRunning, type ProcessMark } from '../../files/processes.ts';
import { readState, writeState } from '../../files/write.ts';
import type { Actor } from '../model/actor.ts';
import { type Dirs, runPath } from '../store/dirs.ts';
import { clientOf } from '../store/resolve-actor.ts';
import { isOrchestrated, type Lease, roleInClaim } from './lease.ts';
import { allSessions } from './sessions.ts';

/** What the start hook saw of a session. A command in a sandbox cannot see the clients' processes, but a hook can. */
interface Sighting {
  session: string;
  worker: string;
  client?: ProcessMark;
  ended?: boolean;
}

const SIGHTINGS = 'clients.json';
const SIGHTINGS_KEPT = 100;

/** A call that the person interrupts or declines never reports its end. */
const LONGEST_CALL_MS = 4 * 3_600_000;

function readSightings(dirs: Dirs): Sighting[] {
  const sessions = readState<{ sessions: Sighting[] }>(join(dirs.run, SIGHTINGS))?.sessions;
  return Array.isArray(sessions) ? sessions.filter((seen) => typeof seen?.session === 'string') : [];
}

/** Records a session that starts, and which of the earlier ones have ended. It needs the store's lock. */
export function noteSessionStart(dirs: Dirs, actor: Actor): void {
  const { session, worker } = actor;
  if (!session) return;
  const earlier = readSightings(dirs)
    .filter((seen) => seen.session !== session)
    .slice(1 - SIGHTINGS_KEPT)
    .map((seen) => ({ ...seen, ended: seen.ended || isRunning(seen.client) === false }));
  writeState(runPath(dirs, SIGHTINGS), { sessions: [...earlier, { session, worker, client: clientOf(actor) }] });
}

/** Whether a session's client has ended. Undefined when nothing tells. */
export function hasEnded(dirs: Dirs, { session, client }: Pick<Lease, 'session' | 'client'>): boolean | undefined {
  if (!session) return undefined;
  const seen = readSightings(dirs).find((each) => each.session === session);
  const running = isRunning(client ?? seen?.client);
  if (running !== undefined) return !running;
  return seen?.ended || undefined;
}

/** The session that made the claim, and any other that goes by its worker's name. */
function sessionsOf(dirs: Dirs, lease: Lease): Sighting[] {
  const { session, worker, client } = lease;
  const namesakes = readSightings(dirs).filter((seen) => seen.worker === worker && seen.session !== session);
  return session ? [{ session, worker, client }, ...namesakes] : namesakes;
}

/** Whether the holder is in a tool call, during which no hook runs that could renew the lease. */
export function isInToolCall(dirs: Dirs, lease: Lease, now: number): boolean {
  const isBusy = ({ session }: Sighting): boolean =>
    allSessions(dirs, session).some(({ agent, shell }) => {
      const isRecent = shell !== undefined && now - shell.at < LONGEST_CALL_MS;
      return isRecent && roleInClaim({ worker: lease.worker, session, agent }, lease) !== undefined;
    });
  return sessionsOf(dirs, lease).some((seen) => isBusy(seen) && !hasEnded(dirs, seen));
}

/** Whether the client that made the claim has ended. An orchestrator outlives the client that started it. */
export function isOrphaned(dirs: Dirs, lease: Lease): boolean {
  if (isOrchestrated(lease) || !hasEnded(dirs, lease)) return false;
  return !sessionsOf(dirs, lease).some((seen) => hasEnded(dirs, seen) === false);
}
