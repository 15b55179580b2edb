import { mkdirSync } from 'node:fs';
import { ArmError } from '../files/errors.ts';
import { writeBytes } from '../files/write.ts';
import { contentsAt, DELETED } from '../git/changes.ts';
import { hasCommitsTouching } from '../git/history.ts';
import { trackedFiles, untrack } from '../git/index-file.ts';
import { commitWith, readBlobs, treeChanges } from '../git/objects.ts';
import { branchesNamed, getSetting, resolveCommit, setSetting } from '../git/refs.ts';
import { fetchBranch, hasRemote } from '../git/remote.ts';
import { linkFolder, unlinkFolder } from '../git/store-link.ts';
import { hasStore, STORE } from '../issues/store/dirs.ts';
import { withStoreLock } from '../issues/store/store-lock.ts';
import { BRANCH, isDual } from '../issues/store/store-mode.ts';
import { repoOf, type Workspace } from '../issues/store/workspace.ts';
import { commitDirectEdits } from '../issues/team/auto-commit.ts';
import { mergeContent } from '../issues/team/merge-file.ts';
import { OLD_COPIES } from '../issues/team/old-copies.ts';
import { commitStore, contentOnDisk } from '../issues/team/store-branch.ts';
import { excludeStep } from './git-info-files.ts';
import type { Step } from './steps.ts';

const MODE_SETTING = 'armature.mode';

/** In a fresh clone of a repository whose tracker has a branch, `init` attaches without being asked. */
export function shouldAttach(ws: Workspace): boolean {
  const repo = repoOf(ws, ws.dirs.root);
  if (!ws.dirs.checkout || getSetting(repo, MODE_SETTING) === 'single-branch') return false;
  const hasOwnStore = hasStore(ws.dirs) && !isDual(ws.dirs);
  // A shallow or single-branch clone has not fetched the other branches.
  const narrow = getSetting(repo, 'remote.origin.fetch')?.includes('*') === false;
  if (narrow && !hasStore(ws.dirs)) fetchBranch(repo, 'origin', BRANCH);
  return !hasOwnStore && branchesNamed(repo, [BRANCH]).length > 0;
}

/** Files that are here already are merged with the branch's, from the copy in the code's last commit if there is one. */
function fillFolder(ws: Workspace, tip: string): void {
  const code = repoOf(ws, ws.dirs.root);
  const files = [...treeChanges(code, undefined, tip)].filter(([name]) => !/^(run|\.git)(\/|$)/i.test(name));
  const copies = contentsAt(
    code,
    'HEAD',
    files.map(([name]) => `${STORE}/${name}`),
  );
  const copyOf = (name: string): string | undefined =>
    copies[`${STORE}/${name}`] === DELETED ? undefined : copies[`${STORE}/${name}`];
  const blob = readBlobs(
    code,
    files.flatMap(([name, { after }]) => [after, copyOf(name)]),
  );
  for (const [name, { after }] of files) {
    const { path, content: current } = contentOnDisk(ws, name);
    const content = current ? mergeContent(name, blob(copyOf(name)), current, blob(after)).content : blob(after);
    if (content) writeBytes(path, content);
  }
}

function attachStoreBranch(ws: Workspace, remote: string | undefined): void {
  const { store, checkout } = ws.dirs;
  const code = repoOf(ws, ws.dirs.root);
  const failure = remote && fetchBranch(code, remote, BRANCH).failure;
  if (failure)
    throw new ArmError(
      'refused',
      `The remote ${remote} cannot be reached: ${failure}`,
      'Nothing was changed. Try again when it can.',
    );
  const known = branchesNamed(code, [BRANCH]);
  const start =
    known.find((ref) => ref.startsWith('refs/heads/')) ??
    known.find((ref) => ref.includes(`/${remote ?? 'origin'}/`)) ??
    known[0];
  const tip = (start && resolveCommit(code, start)) ?? commitWith(code, [], new Map(), 'Start the tracker');
  mkdirSync(store, { recursive: true });
  withStoreLock(ws.dirs, () => {
    // After a spell in single-branch mode the files are newer than the branch.
    if (!(start?.startsWith('refs/heads/') && getSetting(code, MODE_SETTING) === 'single-branch')) fillFolder(ws, tip);
    linkFolder(code, checkout?.commonDir ?? '', store, BRANCH, tip);
    commitStore(ws);
  });
}

export function dualBranchSteps(ws: Workspace, remote: string | undefined): Step[] {
  const { dirs } = ws;
  const code = repoOf(ws, dirs.root);
  if (!dirs.checkout) throw new ArmError('refused', 'Dual-branch mode needs a git repository', 'Run `git init` first.');
  if (remote && !hasRemote(code, remote))
    throw new ArmError('not-found', `There is no git remote called ${remote}`, 'Add it with `git remote add`.');
  const step = (needed: unknown, summary: string, take: () => void): Step[] =>
    needed ? [{ file: STORE, summary, take }] : [];
  const markCopies = (): void => setSetting(code, OLD_COPIES, hasCommitsTouching(code, STORE) ? 'true' : undefined);
  return [
    ...step(!isDual(dirs), `keep the store on the branch ${BRANCH}`, () => attachStoreBranch(ws, remote)),
    ...step(getSetting(code, MODE_SETTING) !== 'dual-branch', '', () => [
      setSetting(code, MODE_SETTING, 'dual-branch'),
      markCopies(),
    ]),
    ...excludeStep(dirs, STORE, true),
    ...step(trackedFiles(code, STORE).length, "stage the store's removal from this branch, for you to commit", () => {
      untrack(code, STORE);
    }),
  ];
}

/** The files stay where they are, and the branch keeps their history. */
export function singleBranchSteps(ws: Workspace): Step[] {
  const { dirs } = ws;
  const detach = (): void => {
    commitDirectEdits(ws);
    setSetting(repoOf(ws), MODE_SETTING, 'single-branch');
    unlinkFolder(dirs.store);
  };
  const summary = 'keep the store with the code, for you to commit';
  return isDual(dirs) ? [{ file: STORE, summary, take: detach }, ...excludeStep(dirs, STORE, false)] : [];
}
