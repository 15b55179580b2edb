import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashFiles } from '../../git/changes.ts';
import { fileEdits, versionsIn } from '../../git/file-edits.ts';
import { shareShown } from '../../git/fingerprint.ts';
import { stashCommits } from '../../git/landing.ts';
import { type DeliveredFile, deliveredFiles, TRACE, versionsShowing } from '../../git/reviewed-landing.ts';
import type { Repo } from '../../git/run.ts';
import { listWorktrees } from '../../git/worktrees.ts';
import { readDelivery } from '../../issues/claims/delivery-record.ts';
import { notLanded } from '../../issues/claims/landed-work.ts';
import type { Issue } from '../../issues/model/issue.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';

const pathsOf = (files: DeliveredFile[]): string[] => files.map(({ path }) => path);

function notOnDisk(repo: Repo, files: DeliveredFile[]): DeliveredFile[] {
  const onDisk = hashFiles(repo, pathsOf(files));
  return files.filter(({ path, delivered, fingerprint }) => {
    if (onDisk[path]?.startsWith(delivered)) return false;
    const full = join(repo.dir, path);
    if (!fingerprint || !existsSync(full) || !lstatSync(full).isFile()) return true;
    return shareShown(fingerprint, readFileSync(full)) < TRACE;
  });
}

/** The delivered files whose change is in no worktree, branch, tag or stash of this clone. */
export function lostFiles(ws: Workspace, issue: Issue): string[] {
  const missing = notLanded(ws, issue);
  if (!missing.length) return [];
  const repo = repoOf(ws, ws.dirs.root);
  const delivery = readDelivery(repo, issue);
  const listed = Object.keys(delivery.contents);
  let lost = deliveredFiles(
    repo,
    delivery,
    listed.filter((path) => missing.includes(path)),
  );
  for (const { dir } of listWorktrees(repo))
    if (existsSync(join(dir, '.git'))) lost = notOnDisk({ ...repo, dir }, lost);
  if (!lost.length) return [];

  const sinceBase = delivery.base ? [`^${delivery.base}`] : [];
  const edits = fileEdits(repo, ['-m', '--all', ...stashCommits(repo), ...sinceBase], pathsOf(lost));
  lost = lost.filter((file) => !versionsShowing(repo, file, versionsIn(edits.get(file.path)), TRACE).length);
  if (lost.length === listed.length) return pathsOf(lost);

  // Where some of the work is left, a file that was rewritten has been superseded. One that was put back is lost.
  const now = hashFiles(repo, pathsOf(lost));
  return pathsOf(lost.filter(({ path, original }) => now[path] === original));
}
