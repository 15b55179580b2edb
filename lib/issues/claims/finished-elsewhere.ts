import { readBlobs } from '../../git/objects.ts';
import { unlessGitIsMissing } from '../../git/run.ts';
import { changedOnOtherBranches } from '../../git/versions.ts';
import { isDelivered } from '../model/issue.ts';
import { ISSUES } from '../store/dirs.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import { isDual } from '../store/store-mode.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { issueIn, textIn } from './git-moves.ts';

/** By issue file, the local branch on which it is finished, where the checked-out branch has not heard of that. */
export function finishedElsewhere(ws: Workspace): Map<string, string> {
  const found = new Map<string, string>();
  if (!ws.dirs.checkout || isDual(ws.dirs)) return found;
  const repo = repoOf(ws, ws.dirs.root);
  const changes = unlessGitIsMissing(() => changedOnOtherBranches(repo, ISSUES)) ?? [];
  const byName = new Map(changes.map((change) => [`refs/heads/${change.branch}:${change.path}`, change]));
  const blob = readBlobs(repo, [...byName.keys()]);
  for (const [name, { branch, path }] of byName) {
    const issue = issueIn(textIn(blob(name)), path);
    if (!issue?.done_at || !isDelivered(issue)) continue;
    // A squash leaves the branch behind. If the log here records that finish, the issue was reopened on purpose.
    const finishEntry = new RegExp(`^[-*] ${issue.done_at.replace(/[^\w:-]/g, '.')} .*: done\\b`, 'm');
    if (!finishEntry.test(storeTextIfReadable(ws.dirs, path) ?? '')) found.set(path, branch);
  }
  return found;
}
