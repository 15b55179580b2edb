// Which `done` issues have not reached their target branch. Nobody has to run `arm merged`, so thousands may be `done`.
import { join } from 'node:path';
import { isSerious } from '../../diff/caveat.ts';
import { ifWritable, readState, writeState } from '../../files/write.ts';
import { DELETED } from '../../git/changes.ts';
import { USUAL_NAMES } from '../../git/default-branch.ts';
import { MAX_PATH_CHARACTERS } from '../../git/file-edits.ts';
import { type FileVersion, fileVersions } from '../../git/range.ts';
import { branchesNamed, currentBranch, isAncestor, resolveCommit } from '../../git/refs.ts';
import { literalPathspec, type Repo, unlessGitIsMissing } from '../../git/run.ts';
import { declaredSubmodules } from '../../git/submodule-folders.ts';
import { versionsOf } from '../../git/versions.ts';
import { pathIn } from '../model/delivery.ts';
import type { Issue } from '../model/issue.ts';
import { pushTo } from '../model/issue-index.ts';
import { runPath } from '../store/dirs.ts';
import { isDual } from '../store/store-mode.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { isStoryBranch, notLanded, storyBranches } from './landed-work.ts';

/** What was found on one branch, by `finishKey`. Work that has landed stays so while the branch only grows. */
interface Answers {
  tip: string;
  landed: string[];
  missing: string[];
}

const REMEMBERED = 'landed.json';

/** Comparing one delivery line by line starts git about ten times. The others wait for the next look. */
const MOST_COMPARED = 5;

const finishKey = ({ id, done_at = '' }: Issue): string => `${id} ${done_at}`;

/** One `git log` for all the issues: each version that the branch gave their files, oldest first. */
function historyOf(repo: Repo, issues: Issue[], tip: string): Map<string, FileVersion[]> {
  const paths = [...new Set(issues.flatMap(({ delivered = [] }) => delivered.map(pathIn)))];
  const history = new Map<string, FileVersion[]>();
  if (!paths.length) return history;
  const [base, ...otherBases] = new Set(issues.map((issue) => issue.base));
  const from = base && !otherBases.length && resolveCommit(repo, base);
  const pathspecs = paths.join('').length > MAX_PATH_CHARACTERS ? [] : paths.map(literalPathspec);
  for (const version of fileVersions(repo, from ? `${from}..${tip}` : tip, pathspecs))
    pushTo(history, version.path, version);
  return history;
}

/** Whether each delivered file is there as delivered, or has changed somehow, as after a squash or a reviewer's fix. */
function traceOf(issue: Issue, history: Map<string, FileVersion[]>, submodules: string[]): 'exact' | 'some' | 'none' {
  const claimed = Date.parse(issue.claimed_at ?? '') / 1000 || 0;
  const traces = (issue.delivered ?? []).map((line) => {
    const path = pathIn(line);
    const versions = history.get(path) ?? [];
    const same = versions.filter(({ blob = DELETED }) => line.startsWith(blob.slice(0, 12)));
    // Work that reverts a file delivers a version which the branch had before the claim.
    if (same.some((version) => version.time > claimed || version === versions.at(-1))) return 'exact';
    const isInSubmodule = submodules.some((folder) => path.startsWith(`${folder}/`));
    return same.length || isInSubmodule || versions.some(({ time }) => time >= claimed) ? 'some' : 'none';
  });
  if (traces.includes('none')) return 'none';
  return traces.length && !traces.includes('some') ? 'exact' : 'some';
}

function askGit(ws: Workspace, issues: Issue[], answers: Answers): void {
  const repo = repoOf(ws, ws.dirs.root);
  const { tip } = answers;
  const history = historyOf(repo, issues, tip);
  const submodules = declaredSubmodules(repo.dir);
  const answer = (issue: Issue, hasLanded: boolean) => answers[hasLanded ? 'landed' : 'missing'].push(finishKey(issue));
  const unsure: Issue[] = [];
  for (const issue of issues) {
    const trace = traceOf(issue, history, submodules);
    if (trace === 'some') unsure.push(issue);
    else answer(issue, trace === 'exact');
  }
  const files = unsure.map(({ file }) => file);
  const textOn = versionsOf(repo, files, [tip]);
  let compared = 0;
  for (const issue of unsure) {
    const text = textOn(tip, issue.file) ?? '';
    const isRecorded = /^status: *["']?(done|merged)/im.test(text) && text.includes(issue.done_at ?? '');
    // A store on its own branch is never merged. Only a serious caveat then keeps an issue with no files in view.
    if (!issue.delivered?.length)
      answer(issue, isDual(ws.dirs) ? !issue.forced && !issue.caveats?.some(isSerious) : isRecorded);
    // Only in the main checkout is the issue's file committed together with the work.
    else if (isRecorded && issue.done_in === 'main') answer(issue, true);
    else if (compared++ < MOST_COMPARED) answer(issue, !notLanded(ws, issue, tip).length);
  }
}

/** The keys of the issues that have landed on `target`. Git is asked only about those that it has not answered for. */
function landedOn(ws: Workspace, target: string, issues: Issue[]): Set<string> {
  const repo = repoOf(ws, ws.dirs.root);
  const tip = issues.length ? resolveCommit(repo, target) : undefined;
  if (!tip) return new Set();
  const remembered = readState<Record<string, Answers>>(join(ws.dirs.run, REMEMBERED));
  const known = remembered?.[target];
  const isSound = typeof known?.tip === 'string' && Array.isArray(known.landed) && Array.isArray(known.missing);
  const landed = isSound && (known.tip === tip || isAncestor(repo, known.tip, tip)) ? known.landed : [];
  const answers = { tip, landed, missing: isSound && known.tip === tip ? known.missing : [] };
  const answered = new Set([...answers.landed, ...answers.missing]);
  const open = issues.filter((issue) => !answered.has(finishKey(issue)));
  if (open.length) askGit(ws, open, answers);
  if (open.length || known?.tip !== tip)
    ifWritable(() => writeState(runPath(ws.dirs, REMEMBERED), { ...remembered, [target]: answers }));
  return new Set(answers.landed);
}

/**
 * The targets are the protected branches, or else those with a usual name, here or on a remote. The main checkout's
 * branch is one for work from another branch's worktree, and for all work where there is no other. A story's branch is
 * one for its tasks.
 */
export function awaitingMerge(ws: Workspace, done: Issue[]): Issue[] {
  if (!ws.dirs.checkout || !done.length) return done;
  const repo = repoOf(ws, ws.dirs.root);
  const named = ws.config.protected_branches;
  const trunks = unlessGitIsMissing(() => branchesNamed(repo, named.length ? named : USUAL_NAMES));
  if (!trunks) return done;
  const here = currentBranch(repo);
  const landsHere = ({ done_in, branch }: Issue) => !trunks.length || (done_in === 'worktree' && branch !== here);
  let waiting = done;
  const lookOn = (target: string, issues: Issue[]): void => {
    const landed = landedOn(ws, target, issues);
    waiting = waiting.filter((issue) => !landed.has(finishKey(issue)));
  };
  for (const trunk of trunks) lookOn(trunk, waiting);
  lookOn('HEAD', waiting.filter(landsHere));
  for (const ref of storyBranches(repo, waiting))
    lookOn(
      ref,
      waiting.filter((issue) => isStoryBranch(ref, issue)),
    );
  return waiting;
}
