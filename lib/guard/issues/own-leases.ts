import { disputeOf, isDisputed, isWaiting, type Lease, roleInClaim } from '../../issues/claims/lease.ts';
import { readDetail, readLeases } from '../../issues/claims/lease-files.ts';
import { keepAlive } from '../../issues/claims/renewal.ts';
import type { Dirs } from '../../issues/store/dirs.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import { type HookContext, listFindings } from '../hook-context.ts';

function isStale(dirs: Dirs, lease: Lease): boolean {
  const { accepted, away } = readDetail(dirs, lease.id);
  return (isWaiting(lease) ? away?.standIn : accepted) !== storeTextIfReadable(dirs, lease.file);
}

/**
 * The leases, with those that `matter` known to agree with their files. That is nearly always so already,
 * and the store and the rules are loaded only when it is not.
 */
export async function currentLeases(
  hook: HookContext,
  matter: (lease: Lease) => boolean,
  suspect = false,
): Promise<Lease[]> {
  if (!hook.hasStore) return [];
  const { dirs } = hook.ws;
  const leases = readLeases(dirs);
  const stale = leases?.filter((lease) => matter(lease) && (isDisputed(lease) || isStale(dirs, lease)));
  if (leases && !stale?.length) return leases;
  const { inTransaction } = await import('../../issues/actions/transaction.ts');
  return inTransaction(
    hook.ws,
    () => readLeases(dirs) ?? [],
    suspect ? stale?.filter((lease) => isOwn(hook, lease)).map(({ id }) => id) : [],
  );
}

export function isOwn({ ws }: HookContext, lease: Lease): boolean {
  return roleInClaim(ws.actor(), lease) !== undefined;
}

export function renewOwn(hook: HookContext, leases: Lease[]): void {
  for (const lease of leases) if (isOwn(hook, lease)) keepAlive(hook.ws, lease);
}

export function disputeText(lease: Lease): string {
  const { id } = lease;
  const text = listFindings(
    `Armature: a shell command changed ${id} in a way that the rules refuse.`,
    disputeOf(lease) ?? [],
  );
  return `${text}\nRun \`arm restore ${id}\` to get the last accepted text back, or mend the file.`;
}
