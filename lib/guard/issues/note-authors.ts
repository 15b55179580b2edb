// A file's time shows only its last change. These are the moments just before that evidence is likely to be lost.
import { isOrchestrated, isReserved, type Lease } from '../../issues/claims/lease.ts';
import { readLeases } from '../../issues/claims/lease-files.ts';
import type { AgentEvent } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import { changedFiles, noteContents } from '../turn-work.ts';
import { isOwn } from './own-leases.ts';

/** `git stash`, `git -C app pull --autostash`: they write other people's changes out again. It decides only when to look. */
const REWRITES_FILES =
  /\bgit\s+(?:-\S+\s+(?:[^-\s]\S*\s+)?){0,4}(?:stash|rebase|pull|merge|switch|checkout|reset|cherry-pick)(?![\w-])/;

export const rewritesFiles = (event: AgentEvent): boolean =>
  event.kind === 'before' && event.tool.kind === 'shell' && REWRITES_FILES.test(event.tool.command);

/** Whether any file has new bytes since the last turn. The agent's formatter may write the person's edit out again. */
async function filesChanged(hook: HookContext, own: Lease[]): Promise<boolean> {
  return noteContents(hook, await changedFiles(hook, own)).length > 0;
}

export async function noteAuthorsIfAtRisk(hook: HookContext, event: AgentEvent): Promise<void> {
  const rewrites = rewritesFiles(event);
  const beginsTurn = event.kind === 'prompt' && event.fromPerson;
  if (!hook.hasStore || !hook.ws.dirs.checkout || (!rewrites && !beginsTurn)) return;
  const own = (readLeases(hook.ws.dirs) ?? []).filter(
    (lease) => isOwn(hook, lease) && !isReserved(lease) && !isOrchestrated(lease),
  );
  if (!own.length || !(rewrites || (await filesChanged(hook, own)))) return;
  const ids = own.map(({ id }) => id);
  (await import('../../issues/evidence/look-at-work.ts')).noteAuthors(hook.ws, ids);
}
