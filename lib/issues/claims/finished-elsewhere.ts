import { join } from 'node:path';
import { ifWritable, readState, writeState } from '../../files/write.ts';
import { readBlobs } from '../../git/objects.ts';
import { branchesStamp } from '../../git/ref-files.ts';
import { type Repo, unlessGitIsMissing } from '../../git/run.ts';
import { changedOnOtherBranches, textIn } from '../../git/versions.ts';
import { readEntry } from '../model/body.ts';
import { isDelivered } from '../model/issue.ts';
import { ISSUES, runPath } from '../store/dirs.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import { isDual } from '../store/store-mode.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { issueIn } from './git-moves.ts';

/** An issue file that is finished on a local branch, and the time that its log gives for that. */
interface Finish {
  branch: string;
  path: string;
  logged?: string;
}

interface Remembered {
  branches: string;
  finishes: Finish[];
}

const REMEMBERED = 'finished-elsewhere.json';

/** The times of the log's `done` entries. They can be later than `done_at`, which is taken before the gate is asked. */
function loggedFinishes(text = ''): string[] {
  return text.split('\n').flatMap((line) => {
    const { time, note, text: said } = readEntry([line.trimEnd()]);
    return !note && /^done\b/.test(said) ? time : [];
  });
}

function askGit(repo: Repo): Finish[] {
  const changes = changedOnOtherBranches(repo, ISSUES);
  const byName = new Map(changes.map((change) => [`refs/heads/${change.branch}:${change.path}`, change]));
  const blob = readBlobs(repo, [...byName.keys()]);
  return [...byName].flatMap(([name, change]) => {
    const text = textIn(blob(name));
    const issue = issueIn(text, change.path);
    return issue?.done_at && isDelivered(issue) ? { ...change, logged: loggedFinishes(text).at(-1) } : [];
  });
}

/** Git's answer depends only on where the branches point, so it is kept until one of them moves. */
function finishesOnBranches(ws: Workspace): Finish[] {
  const { dirs } = ws;
  const branches = branchesStamp(dirs.root);
  const known = readState<Remembered>(join(dirs.run, REMEMBERED));
  if (branches && known?.branches === branches && Array.isArray(known.finishes)) return known.finishes;
  const finishes = unlessGitIsMissing(() => askGit(repoOf(ws, dirs.root)));
  if (finishes && branches && branches === branchesStamp(dirs.root))
    ifWritable(() => writeState(runPath(dirs, REMEMBERED), { branches, finishes } satisfies Remembered));
  return finishes ?? [];
}

/** By issue file, the local branch on which it is finished, where the checked-out branch has not heard of that. */
export function finishedElsewhere(ws: Workspace): Map<string, string> {
  if (!ws.dirs.checkout || isDual(ws.dirs)) return new Map();
  // A squash leaves the branch behind. If the log here records that finish, the issue was reopened on purpose.
  const isKnownHere = ({ path, logged = '' }: Finish): boolean =>
    loggedFinishes(storeTextIfReadable(ws.dirs, path)).includes(logged);
  const unknown = finishesOnBranches(ws).filter((finish) => !isKnownHere(finish));
  return new Map(unknown.map(({ path, branch }) => [path, branch]));
}
