// A session's own changes, claimed or not and committed or not. Each look settles whose the changes since the last are.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { caveatIdentity } from '../../diff/caveat.ts';
import { couldMatter } from '../../diff/read-diff.ts';
import { type DiffCaveat, surplus } from '../../diff/source.ts';
import { ifWritable, writeState } from '../../files/write.ts';
import { checkedOutVersions, headMoves, incomingVersions } from '../../git/brought-versions.ts';
import { type Contents, hashFiles } from '../../git/changes.ts';
import { fileEdits, versionsIn } from '../../git/file-edits.ts';
import { writeBlob } from '../../git/objects.ts';
import type { Repo } from '../../git/run.ts';
import { openCalls, sessionCalls } from '../claims/tool-calls.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { type Baseline, changesBetween, contentsIn, type Step, takeBaseline } from './baseline.ts';
import { isSince, statOf } from './change-times.ts';
import { caveatsOfSteps } from './diff-caveats.ts';
import { changedBySession } from './session-changes.ts';
import { editedCopyPath, type OwnStep, readRecord, recordPath, type SessionRecord } from './session-record.ts';

export interface SessionWork {
  /** The commit that was checked out when the session was first seen here. */
  base?: string;
  /** The files that the session changed, and that are not back as they were. */
  paths: string[];
  /** What its changes did to tests and checks, where that still stands. `commands` are the criteria and `check`. */
  caveats(commands: string[]): DiffCaveat[];
}

/** Hashes only the files that were written since the last look, and keeps the text of those that a diff would read. */
function hashAnew(repo: Repo, paths: string[], last: SessionRecord | undefined): Contents {
  const known: Contents = Object.create(null);
  for (const path of paths) {
    const content = last?.seen.dirty[path];
    const stat = statOf(join(repo.dir, path));
    if (last && content && stat?.isFile() && !isSince(last.at, stat.ctimeMs)) known[path] = content;
  }
  const written = paths.filter((path) => !known[path]);
  const unread = written.filter((path) => !couldMatter(path));
  return { ...known, ...hashFiles(repo, written.filter(couldMatter), true), ...hashFiles(repo, unread) };
}

/** The changes since the last look that were made in the session's calls. */
function madeInCalls(ws: Workspace, session: string, last: SessionRecord, seen: Baseline): [string, Step][] {
  const repo = repoOf(ws, seen.dir);
  const isOwn = changedBySession(ws.dirs, session);
  const edited = new Set(sessionCalls(ws.dirs, session).flatMap(({ to, file }) => (to > last.at ? [file] : [])));
  return [...changesBetween(repo, last.seen, seen)].flatMap(([path, step]): [string, Step][] => {
    const file = `${seen.dir}/${path}`;
    if (isOwn(file)) return [[path, step]];
    if (!edited.has(file)) return [];
    const copy = editedCopyPath(ws.dirs, session, file);
    return [[path, existsSync(copy) ? { ...step, after: writeBlob(repo, readFileSync(copy)) } : step]];
  });
}

/** Takes out what git brought, although the session ran the command. */
function withoutBrought(repo: Repo, last: SessionRecord, seen: Baseline, steps: [string, Step][]): [string, OwnStep][] {
  const from = last.seen.base;
  if (!from || !steps.length) return steps;
  const paths = steps.map(([path]) => path);
  const moves = from === seen.base ? [] : headMoves(repo, from, last.at);
  // With the reflog switched off, a commit cannot be told from a pull.
  if (seen.base && from !== seen.base && !moves.length) moves.push({ commit: seen.base, action: '' });
  const checkedOut = checkedOutVersions(repo, from, moves, paths);
  const incoming = incomingVersions(repo, from, moves, paths);
  // `git merge --squash` and `git cherry-pick -n` leave no trace but the content.
  const otherBranches = ['--branches', '--remotes', '--not', seen.base ?? from];
  const unexplained = last.beforeGit ? paths.filter((path) => !checkedOut[path] && !incoming[path]) : [];
  const elsewhere = unexplained.length ? fileEdits(repo, otherBranches, unexplained) : undefined;
  return steps.flatMap(([path, { before, after }]): [string, OwnStep][] => {
    const [landed, theirs] = [checkedOut[path], incoming[path]];
    if ([landed, theirs, ...versionsIn(elsewhere?.get(path))].includes(after)) return [];
    // `git pull --autostash` mixes what it brings with the uncommitted version.
    return [[path, landed ? { before: landed, after, other: theirs ?? before } : { before, after, other: theirs }]];
  });
}

/** Compares a checkout with the last look at it, and notes the session's part of the difference. */
export function lookAtSession(ws: Workspace, session: string, dir: string, beforeGit?: boolean): SessionRecord {
  const path = recordPath(ws.dirs, session, dir);
  const last = readRecord(path);
  const at = ws.now();
  const seen = takeBaseline(ws, dir, { hash: (repo, paths) => hashAnew(repo, paths, last) });
  const steps = new Map(last?.steps);
  const own = last ? withoutBrought(repoOf(ws, dir), last, seen, madeInCalls(ws, session, last, seen)) : [];
  for (const [file, step] of own) {
    const earlier = steps.get(file) ?? [];
    const open = earlier.at(-1)?.after === step.before ? earlier.pop() : undefined;
    const joined = { before: open?.before ?? step.before, after: step.after, other: step.other ?? open?.other };
    steps.set(file, joined.before === joined.after ? earlier : [...earlier, joined]);
  }
  const record = { start: last ? last.start : seen.base, seen, at, beforeGit, steps: [...steps] };
  ifWritable(() => writeState(path, record));
  return record;
}

const inBoth = (these: DiffCaveat[], those: DiffCaveat[]): DiffCaveat[] =>
  surplus(these, surplus(these, those, caveatIdentity), caveatIdentity);

/** The files are read together, so that a test which moved is seen to have moved: first each one's last step, and so on. */
function standingCaveats(repo: Repo, files: [string, OwnStep[]][], now: Contents, commands: string[]): DiffCaveat[] {
  let standing: DiffCaveat[] = [];
  for (let back = 1; files.some(([, steps]) => steps.length >= back); back++) {
    const chosen = files.flatMap(([path, steps]) => {
      const step = steps.at(-back) ?? steps.at(-1);
      return step ? { path, ...step, now: now[path] ?? step.after, counts: steps.length >= back } : [];
    });
    const read = (sides: (step: (typeof chosen)[number]) => Step): DiffCaveat[] => {
      const found = caveatsOfSteps(repo, new Map(chosen.map((step) => [step.path, sides(step)])), commands);
      return found.filter(({ file }) => chosen.some(({ path, counts }) => counts && path === file));
    };
    let found = read(({ before, now }) => ({ before, after: now }));
    if (found.length && chosen.some(({ after, now }) => after !== now))
      found = inBoth(
        found,
        read((step) => step),
      );
    if (found.length && chosen.some(({ other }) => other))
      found = inBoth(
        found,
        read(({ before, other = before, now }) => ({ before: other, after: now })),
      );
    // The session stashed the person's skip, pulled, and brought the skip back.
    const takenOut = standing.length ? read(({ before, after }) => ({ before: after, after: before })) : [];
    standing = [...surplus(standing, [...takenOut, ...found], caveatIdentity), ...found];
  }
  return standing;
}

/** Undefined where no hook has watched the session. Git looks again only if it has made a call since the last look. */
export function sessionWork(ws: Workspace, session: string, dir = ws.dirs.worktree): SessionWork | undefined {
  const last = readRecord(recordPath(ws.dirs, session, dir));
  if (!last || !existsSync(dir)) return undefined;
  const calls = [...sessionCalls(ws.dirs, session), ...openCalls(ws.dirs, session)];
  const hasCalled = calls.some(({ from, to }) => from < to && to > last.at);
  const { start, seen, steps } = hasCalled ? lookAtSession(ws, session, dir) : last;
  const repo = repoOf(ws, dir);
  const now = contentsIn(
    repo,
    seen,
    steps.map(([path]) => path),
  );
  const files = steps.filter(([path, own]) => own.some(({ before, other }) => ![before, other].includes(now[path])));
  return {
    base: start,
    paths: files.map(([path]) => path).sort(),
    caveats: (commands) => standingCaveats(repo, files, now, commands),
  };
}
