import { mkdirSync } from 'node:fs';
import { ArmError } from '../files/errors.ts';
import { writeBytes } from '../files/write.ts';
import { contentsAt, DELETED } from '../git/changes.ts';
import { mainRemote } from '../git/default-branch.ts';
import { hasCommitsTouching } from '../git/history.ts';
import { trackedFiles, untrack } from '../git/index-file.ts';
import { commitWith, readBlobs, treeChanges } from '../git/objects.ts';
import { fetchContents } from '../git/partial-clone.ts';
import { branchesNamed, getSetting, resolveCommit, setSetting } from '../git/refs.ts';
import { fetchBranch, hasRemote } from '../git/remote.ts';
import type { Repo } from '../git/run.ts';
import { leftOutOfCheckout } from '../git/sparse.ts';
import { linkFolder, unlinkFolder } from '../git/store-link.ts';
import { storeMessage } from '../issues/model/commit-message.ts';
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

/** The remote of a shallow or single-branch clone, which has not fetched the other branches. */
function narrowRemote(repo: Repo): string | undefined {
  const remote = mainRemote(repo);
  return remote && getSetting(repo, `remote.${remote}.fetch`)?.includes('*') === false ? remote : undefined;
}

/** In a fresh clone of a repository whose tracker has a branch, `init` attaches without being asked. */
export function shouldAttach(ws: Workspace): boolean {
  if (!ws.dirs.checkout) return false;
  requireStoreOnDisk(ws);
  const repo = repoOf(ws, ws.dirs.root);
  const mode = getSetting(repo, MODE_SETTING);
  if (mode === 'single-branch') return false;
  // The mode is set before any file is written, so the files of an `init` that failed are no store of their own.
  if (hasStore(ws.dirs) && !isDual(ws.dirs) && mode !== 'dual-branch') return false;
  const narrow = hasStore(ws.dirs) ? undefined : narrowRemote(repo);
  if (narrow) fetchBranch(repo, narrow, BRANCH);
  return branchesNamed(repo, [BRANCH]).length > 0;
}

/** A store that git keeps off the disk would be taken for none, and replaced by an empty one. */
function requireStoreOnDisk(ws: Workspace): void {
  if (!ws.dirs.checkout || isDual(ws.dirs) || !leftOutOfCheckout(repoOf(ws, ws.dirs.root), STORE).length) return;
  throw new ArmError(
    'refused',
    `This sparse checkout leaves out files of ${STORE}/`,
    `Run \`git sparse-checkout add ${STORE}\`, then try again.`,
  );
}

function markDual(code: Repo): void {
  setSetting(code, OLD_COPIES, hasCommitsTouching(code, STORE) ? 'true' : undefined);
  setSetting(code, MODE_SETTING, 'dual-branch');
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

function requireReached(remote: string, failure: string | undefined): void {
  if (failure === undefined) return;
  throw new ArmError(
    'refused',
    `The remote ${remote} cannot be reached: ${failure}`,
    'Nothing was changed. Try again when it can.',
  );
}

/** The branch that the store starts from, if there is one, with all of its files in this clone. */
function fetchStart(code: Repo, remote: string | undefined): { tip?: string; isLocal: boolean } {
  if (remote) requireReached(remote, fetchBranch(code, remote, BRANCH).failure);
  const narrow = remote ? undefined : narrowRemote(code);
  // Without `--remote` a store may start offline, so a failure here stops nothing.
  if (narrow && !branchesNamed(code, [BRANCH]).length) fetchBranch(code, narrow, BRANCH);
  const source = remote ?? mainRemote(code);
  const known = branchesNamed(code, [BRANCH]);
  const local = known.find((ref) => ref.startsWith('refs/heads/'));
  const start = local ?? known.find((ref) => ref.includes(`/${source}/`)) ?? known[0];
  const tip = start && resolveCommit(code, start);
  if (start && !tip) throw new ArmError('refused', `git cannot read ${start}`, 'Run `git fsck` to see why.');
  if (tip && source) requireReached(source, fetchContents(code, source, tip));
  return { tip, isLocal: local !== undefined };
}

/** The folder is linked only once it holds every file, since from then on a missing one counts as deleted. */
function attachStoreBranch(ws: Workspace, remote: string | undefined): void {
  const { store, checkout } = ws.dirs;
  const code = repoOf(ws, ws.dirs.root);
  const start = fetchStart(code, remote);
  const tip = start.tip ?? commitWith(code, [], new Map(), storeMessage('start the tracker'));
  // After a spell in single-branch mode the files are newer than the branch.
  const filesAreNewer = start.isLocal && hasStore(ws.dirs) && getSetting(code, MODE_SETTING) === 'single-branch';
  if (!filesAreNewer) markDual(code);
  mkdirSync(store, { recursive: true });
  withStoreLock(ws.dirs, () => {
    if (!filesAreNewer) fillFolder(ws, tip);
    linkFolder(code, checkout?.commonDir ?? '', store, BRANCH, tip);
    commitStore(ws);
  });
}

export function dualBranchSteps(ws: Workspace, remote: string | undefined): Step[] {
  const { dirs } = ws;
  const code = repoOf(ws, dirs.root);
  if (!dirs.checkout) throw new ArmError('refused', 'Dual-branch mode needs a git repository', 'Run `git init` first.');
  requireStoreOnDisk(ws);
  if (remote && !hasRemote(code, remote))
    throw new ArmError('not-found', `There is no git remote called ${remote}`, 'Add it with `git remote add`.');
  const step = (needed: unknown, summary: string, take: () => void): Step[] =>
    needed ? [{ file: STORE, summary, take }] : [];
  return [
    ...step(!isDual(dirs), `keep the store on the branch ${BRANCH}`, () => attachStoreBranch(ws, remote)),
    ...step(getSetting(code, MODE_SETTING) !== 'dual-branch', '', () => markDual(code)),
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
