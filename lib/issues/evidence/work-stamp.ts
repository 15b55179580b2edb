// Tells without git that the work under a claim is as it was, from the times of all that git would have looked at.
import { join } from 'node:path';
import { listFolder } from '../../files/paths.ts';
import type { Checkout } from '../../git/checkout.ts';
import { declaredSubmodules } from '../../git/submodule-folders.ts';
import { type Lease, roleInClaim } from '../claims/lease.ts';
import { allSessions, type ShellState } from '../claims/sessions.ts';
import { type CallState, readSpans } from '../claims/tool-calls.ts';
import { isGlob } from '../model/scope.ts';
import type { Workspace } from '../store/workspace.ts';
import { isSince, statOf } from './change-times.ts';

/** Git is quicker at more than this. */
const MAX_PATHS = 2000;

/** They decide where the work is judged from, and which files are ignored. */
function gitFiles({ gitDir, commonDir }: Checkout): string[] {
  const shared = ['HEAD', 'config', 'info/exclude', 'packed-refs', 'reftable', 'refs/heads', 'refs/remotes'];
  return [join(gitDir, 'HEAD'), join(gitDir, 'index'), ...shared.map((name) => join(commonDir, name))];
}

/** The file or folder that holds all that a scope's entry can match, and the ignore files above it. */
function reachOf(entry: string, worktree: string): string[] {
  const parts = entry.split('/');
  const fixed = isGlob(entry) ? parts.slice(0, parts.findIndex(isGlob)) : parts;
  const ignoreFiles = fixed.map((_, depth) => join(worktree, ...fixed.slice(0, depth), '.gitignore'));
  return [join(worktree, ...fixed), ...ignoreFiles];
}

/**
 * The end of the holder's last call. A file outside the scope can become its work only in a call, as long as its hooks
 * report them. Undefined when they do not, or when one is running.
 */
export function lastCall({ dirs }: Workspace, lease: Lease): number | undefined {
  const spans = readSpans(dirs, lease.id) ?? [];
  const isReporting = spans.some(({ to, byParent }) => !byParent && to >= lease.since);
  const isInCall = allSessions<ShellState & CallState>(dirs).some(
    ({ session, agent, worker = session ?? '', callingSince, backgroundSince }) =>
      (callingSince ?? backgroundSince) !== undefined && roleInClaim({ worker, session, agent }, lease),
  );
  if (!isReporting || isInCall) return undefined;
  return spans.reduce((latest, { from, to }) => (from < to ? Math.max(latest, to) : latest), 0);
}

/** What a look at the work found changed, from the top of the worktree, and when that look began. */
export interface Look {
  files: string[];
  began: number;
}

/**
 * A value that changes with the scope, the files that the look found, and git's own state. Undefined when that cannot
 * be told cheaply, or when one of them has changed since the look began.
 */
export function workStamp(ws: Workspace, lease: Lease, { files, began }: Look): string | undefined {
  const { worktree, checkout } = ws.dirs;
  const isHere = (lease.worktree ?? worktree) === worktree;
  if (!checkout || !isHere || declaredSubmodules(worktree).length) return undefined;

  const paths = new Set([
    ...gitFiles(checkout),
    ...lease.patterns.flatMap(([entry]) => reachOf(entry, worktree)),
    ...files.map((file) => join(worktree, file)),
  ]);
  const stamps: unknown[] = [worktree];
  // The loop also visits what it adds.
  for (const path of paths) {
    const stat = statOf(path);
    if (paths.size > MAX_PATHS || (stat && isSince(began, stat.ctimeMs))) return undefined;
    stamps.push(stat && [stat.ctimeMs, stat.size, stat.ino]);
    if (stat?.isDirectory()) for (const name of listFolder(path)) paths.add(join(path, name));
  }
  return JSON.stringify(stamps);
}
