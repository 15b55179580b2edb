import { explain } from '../../files/errors.ts';
import { shellWord } from '../../files/format.ts';
import type { Env } from '../../files/run-command.ts';
import { isOrchestrated, type Lease, otherClone, roleInClaim } from '../claims/lease.ts';
import { readLeases } from '../claims/lease-files.ts';
import { takeCommand } from '../claims/take-over.ts';
import type { Dirs } from '../store/dirs.ts';
import { initWorker, personNames, resolveActor, workerIdentity } from '../store/resolve-actor.ts';
import { workspaceAt } from '../store/workspace.ts';
import { claim } from './claim.ts';

export interface NamedWorker {
  worker: string;
  /** The issues whose claims went along. */
  carried: string[];
  warnings: string[];
}

/**
 * Gives this clone's person a worker name, and locks nobody out: the claims under the old name move to the new one.
 * An agent's session goes by its own ID, so one that gives a name takes the claims that were made for that name.
 */
export function nameWorker(dirs: Dirs, env: Env, name: string | undefined): NamedWorker {
  const repo = { dir: dirs.worktree, env };
  const [oldName] = personNames(repo);
  const wasNamed = workerIdentity(repo) !== undefined;
  const worker = initWorker(repo, name);
  const actor = resolveActor(repo);
  const result: NamedWorker = { worker, carried: [], warnings: [] };

  const handOver = (lease: Lease, reason: string, keep: Partial<Lease>): void => {
    try {
      // The settings are read only now, since a name needs none.
      const ws = workspaceAt(dirs, { cwd: dirs.worktree, env });
      claim(
        { ...ws, actor: () => ({ ...actor, worker: keep.worker ?? actor.worker }) },
        lease.id,
        { take: reason, ttl: lease.ttl },
        keep,
      );
      result.carried.push(lease.id);
    } catch (error) {
      result.warnings.push(
        `${lease.id} is still held by ${lease.worker}: ${explain(error).message}. Run ${takeCommand(lease)}.`,
      );
    }
  };

  for (const lease of readLeases(dirs) ?? []) {
    if (otherClone(lease) || isOrchestrated(lease) || roleInClaim(actor, lease)) continue;
    const { holder, session, pid, client, worktree } = lease;
    const isUntaken = holder.kind === 'delegate' && !lease.agent;
    // Worktrees share the name, so a second name may be a second worker's, who must not get the first one's issue.
    const isOwn = lease.worker === oldName && oldName !== worker && !(isUntaken && wasNamed);
    if (name && actor.session && isUntaken && lease.worker === worker) {
      handOver(lease, 'it was made for this worker', {});
    } else if (isOwn) {
      handOver(lease, `renamed ${worker}`, { worker, holder, session, pid, client, worktree });
    } else if (isUntaken && (!name || lease.worker === oldName)) {
      const flag = `--worker ${shellWord(lease.worker)}`;
      result.warnings.push(
        `${lease.id} was claimed for ${lease.worker}. If that is you, add \`${flag}\` to your commands.`,
      );
    }
  }
  return result;
}
