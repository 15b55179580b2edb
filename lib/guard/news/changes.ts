// Files that the session changed at a time when the person takes them to stand still.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { some } from '../../files/format.ts';
import { textOf } from '../../files/text.ts';
import { contentsAt, hashFiles } from '../../git/changes.ts';
import { currentBranch } from '../../git/refs.ts';
import { readDelivery } from '../../issues/claims/delivery-record.ts';
import type { Ending } from '../../issues/claims/endings.ts';
import { issueIn } from '../../issues/claims/git-moves.ts';
import { readLeases } from '../../issues/claims/lease-files.ts';
import { withoutMergedIn } from '../../issues/evidence/arrivals.ts';
import { changeTime, isDuring } from '../../issues/evidence/change-times.ts';
import { filesChangedSince } from '../../issues/evidence/look-at-work.ts';
import { changedBySession } from '../../issues/evidence/session-changes.ts';
import { isCompanion } from '../../issues/model/companions.ts';
import { pathIn } from '../../issues/model/delivery.ts';
import { canBeWork, compileScope, covers, isBookkeeping } from '../../issues/model/scope.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import type { Unapproved } from '../agent-state.ts';
import type { Fact } from '../events.ts';

type Told = (topic: string) => boolean;

/** Those of the files whose last change is the session's, within a span of time. */
function changedDuring(ws: Workspace, dir: string, paths: string[], span: { from: number; to?: number }): string[] {
  const { from, to = Number.POSITIVE_INFINITY } = span;
  const isOwn = changedBySession(ws.dirs, ws.actor().session ?? '');
  return paths.filter((path) => isDuring({ from, to }, changeTime(join(dir, path))) && isOwn(join(dir, path)));
}

/** A file that a claim covers now, or that a `later` issue took on, is that issue's to answer for. */
export function changedAfterDone(ws: Workspace, { issue, at, dir }: Ending, later: Ending[], isTold: Told): Fact[] {
  const stored = issueIn(storeTextIfReadable(ws.dirs, issue.file), issue.file);
  if (stored?.status !== 'done' || stored.done_at !== issue.done_at || !ws.dirs.checkout || !existsSync(dir)) return [];
  const repo = repoOf(ws, dir);
  const { contents, base } = readDelivery(repo, issue);
  const patterns = compileScope(issue.scope);
  const leases = (readLeases(ws.dirs) ?? []).filter(({ worktree }) => worktree === dir);
  const taken = compileScope([...leases, ...later.map((each) => each.issue)].flatMap(({ scope }) => scope));
  const deliveredLater = later.flatMap((each) => each.issue.delivered ?? []).map(pathIn);
  const isTaken = (path: string): boolean =>
    covers(taken, path) ||
    deliveredLater.includes(path) ||
    (leases.length > 0 && isCompanion(ws.config.companions, path));
  const topicOf = (path: string): string => `after ${issue.id} ${at} ${path}`;

  const inScope = filesChangedSince(ws, dir, base).filter(
    (path) => covers(patterns, path) && canBeWork(patterns, path),
  );
  const paths = [...new Set([...Object.keys(contents), ...inScope])].filter(
    (path) => !isTaken(path) && !isTold(topicOf(path)),
  );
  const touched = changedDuring(ws, dir, paths, { from: at });
  if (!touched.length) return [];
  // `git switch main` takes the work off the disk, and does not change it.
  const checkedOut = currentBranch(repo) === issue.branch ? {} : contentsAt(repo, 'HEAD', touched);
  const differing = Object.entries(hashFiles(repo, touched)).filter(
    ([path, now]) => now.slice(0, 12) !== contents[path] && now !== checkedOut[path],
  );
  const changed = withoutMergedIn(ws, repo, { base, branch: issue.branch, patterns }, Object.fromEntries(differing));
  const text = `${some(changed)} changed after ${issue.id} was ${issue.verified?.length ? 'verified' : 'done'}.`;
  return changed.length ? [{ topic: topicOf(''), text, covers: changed.map(topicOf) }] : [];
}

/** An edit tool is refused meanwhile, but what a shell or an MCP tool does is seen only afterwards. */
export function changedUnapproved(ws: Workspace, wait: Unapproved, isTold: Told): Fact[] {
  const { worktree } = ws.dirs;
  const topicOf = (path: string): string => `unapproved ${wait.from} ${path}`;
  const source = filesChangedSince(ws, worktree, wait.head).filter(
    (path) => !isTold(topicOf(path)) && !isBookkeeping(path, () => textOf(worktree, path)),
  );
  const changed = changedDuring(ws, worktree, source, wait);
  const text = `${some(changed)} changed while the plan in ${wait.file} awaited your approval.`;
  return changed.length ? [{ topic: topicOf(''), text, covers: changed.map(topicOf) }] : [];
}
