// A file's time shows only its last change. These are the moments just before that evidence is likely to be lost.
import { dirname, join } from 'node:path';
import { isOrchestrated, isReserved, type Lease } from '../../issues/claims/lease.ts';
import { readLeases } from '../../issues/claims/lease-files.ts';
import { changeTime } from '../../issues/evidence/change-times.ts';
import type { AgentEvent } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import { isOwn } from './own-leases.ts';

/** `git stash`, `git -C app pull --autostash`: they write other people's changes out again. It decides only when to look. */
const REWRITES_FILES =
  /\bgit\s+(?:-\S+\s+(?:[^-\s]\S*\s+)?){0,4}(?:stash|rebase|pull|merge|switch|checkout|reset)(?![\w-])/;

/** Whether a file came or went since the agent's last event, in a folder whose time the agent is likely to move. */
function foldersChanged({ ws, state }: HookContext, { worktree = ws.dirs.worktree, patterns }: Lease): boolean {
  const entries = patterns.map(([entry]) => join(worktree, entry));
  return [worktree, ...entries.map(dirname), ...entries].some((path) => changeTime(path) > (state.lastEventAt ?? 0));
}

export async function noteAuthorsIfAtRisk(hook: HookContext, event: AgentEvent): Promise<void> {
  const rewrites = event.kind === 'before' && event.tool.kind === 'shell' && REWRITES_FILES.test(event.tool.command);
  if (!hook.hasStore || !hook.ws.dirs.checkout || (!rewrites && event.kind !== 'prompt')) return;
  const own = (readLeases(hook.ws.dirs) ?? []).filter(
    (lease) => isOwn(hook, lease) && !isReserved(lease) && !isOrchestrated(lease),
  );
  const ids = own.filter((lease) => rewrites || foldersChanged(hook, lease)).map(({ id }) => id);
  if (ids.length) (await import('../../issues/evidence/look-at-work.ts')).noteAuthors(hook.ws, ids);
}
