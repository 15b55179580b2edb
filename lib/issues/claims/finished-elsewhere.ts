import { readBlobs } from '../../git/objects.ts';
import { unlessGitIsMissing } from '../../git/run.ts';
import { changedOnOtherBranches } from '../../git/versions.ts';
import { readEntry } from '../model/body.ts';
import { isDelivered } from '../model/issue.ts';
import { ISSUES } from '../store/dirs.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import { isDual } from '../store/store-mode.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { issueIn, textIn } from './git-moves.ts';

/** The times of the log's `done` entries. They can be later than `done_at`, which is taken before the gate is asked. */
function loggedFinishes(text = ''): string[] {
  return text.split('\n').flatMap((line) => {
    const { time, note, text: said } = readEntry([line.trimEnd()]);
    return !note && /^done\b/.test(said) ? time : [];
  });
}

/** By issue file, the local branch on which it is finished, where the checked-out branch has not heard of that. */
export function finishedElsewhere(ws: Workspace): Map<string, string> {
  const found = new Map<string, string>();
  if (!ws.dirs.checkout || isDual(ws.dirs)) return found;
  const repo = repoOf(ws, ws.dirs.root);
  const changes = unlessGitIsMissing(() => changedOnOtherBranches(repo, ISSUES)) ?? [];
  const byName = new Map(changes.map((change) => [`refs/heads/${change.branch}:${change.path}`, change]));
  const blob = readBlobs(repo, [...byName.keys()]);
  for (const [name, { branch, path }] of byName) {
    const text = textIn(blob(name));
    const issue = issueIn(text, path);
    if (!issue?.done_at || !isDelivered(issue)) continue;
    // A squash leaves the branch behind. If the log here records that finish, the issue was reopened on purpose.
    const finish = loggedFinishes(text).at(-1);
    const isKnownHere = finish && loggedFinishes(storeTextIfReadable(ws.dirs, path)).includes(finish);
    if (!isKnownHere) found.set(path, branch);
  }
  return found;
}
