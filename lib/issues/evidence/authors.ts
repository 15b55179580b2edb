// Who made each change under a claim: a change is the holder's if it happened during one of its tool calls.
import { join } from 'node:path';
import { ifWritable, readState, writeState } from '../../files/write.ts';
import { type Contents, contentsAt, DELETED } from '../../git/changes.ts';
import type { Repo } from '../../git/run.ts';
import { type Claim, isOrchestrated } from '../claims/lease.ts';
import { authorsPath, type CallSpan, type ClaimCalls, claimCalls } from '../claims/tool-calls.ts';
import type { Workspace } from '../store/workspace.ts';
import { isDuring, statOf } from './change-times.ts';
import { commandsAt, editAt, lastChange } from './session-changes.ts';

/** `check` is one of the commands, run by Armature. `other` is the person, or another agent. */
export type Author = 'holder' | 'check' | 'other';

/** A file's time says only when it last changed, so what was once seen is kept. */
interface Memory {
  dir: string;
  /** The author of each version that was seen, by path and then content. */
  versions: [path: string, Record<string, Author>][];
  /** The holder's files at the last look. They stay its own, whoever touches them, until they are as they were. */
  charged: string[];
  /** The files that a check created. They stay its output when the holder runs the same command by hand. */
  outputs: string[];
}

/** The changes to judge, in one checkout. */
interface Changes {
  repo: Repo;
  contents: Contents;
  /** When the commands began, if they have just been run. */
  checksBegan?: number;
}

/** Whether the holder's hooks were reporting at a time. */
function wasWatched(claim: Claim, { reports }: ClaimCalls, time: number): boolean {
  const [first] = reports;
  // Nobody else works in an orchestrated worker's checkout.
  if (!first || isOrchestrated(claim)) return false;
  // The claim may have passed to a worker that has no hooks.
  return time >= first.from && (time < claim.since || reports.some(({ to }) => to >= claim.since));
}

/** Who changed the file last. */
function authorByTime(claim: Claim, calls: ClaimCalls, file: string, checks: CallSpan | undefined): Author {
  const time = lastChange(file, calls.own);
  const commands = commandsAt(calls.own, time);
  // The call that runs the checks began before them. A later one is a subagent's, working meanwhile.
  if (checks && isDuring(checks, time)) return commands.some(({ from }) => from > checks.from) ? 'holder' : 'check';
  // Another session's Edit of this file outweighs the holder's `npm test` that ran at the same time.
  if (statOf(file) && editAt(calls.all, file, time)) return 'other';
  return commands.length || !wasWatched(claim, calls, time) ? 'holder' : 'other';
}

/** Those of the files that were created during one of the spans and are not committed. */
function createdDuring(repo: Repo, paths: string[], spans: CallSpan[]): string[] {
  const born = paths.filter((path) => commandsAt(spans, statOf(join(repo.dir, path))?.birthtimeMs ?? 0).length);
  const committed = contentsAt(repo, 'HEAD', born);
  return born.filter((path) => committed[path] === DELETED);
}

/** Asks what earlier looks found, and then the file's time. */
function judgeAuthors(
  claim: Claim,
  { repo, contents }: Changes,
  known: Partial<Memory>,
  calls: ClaimCalls,
  checks?: CallSpan,
) {
  const versions = new Map(known.versions);
  const charged = new Set(known.charged);
  const outputs = new Set(known.outputs);
  const edited = new Set(calls.own.map(({ file }) => file));
  return (path: string): Author => {
    const file = `${repo.dir}/${path}`;
    const seen = versions.get(path)?.[contents[path] ?? ''];
    if (seen === 'other') return seen;
    if (charged.has(path) || edited.has(file)) return 'holder';
    if (outputs.has(path)) return 'check';
    // The agent deleted coverage.json, and `npm test` wrote it again.
    if (seen && !(checks && seen === 'holder')) return seen;
    return authorByTime(claim, calls, file, checks);
  };
}

/** The author of each changed file. Where no hook has reported, all that a check did not write is the holder's. */
export function findAuthors(ws: Workspace, claim: Claim | undefined, changes: Changes): Map<string, Author> {
  const { repo, contents, checksBegan } = changes;
  const { dir } = repo;
  const paths = Object.keys(contents);
  if (!claim) return new Map(paths.map((path) => [path, 'holder']));
  const memoryPath = authorsPath(ws.dirs, claim.id);
  const stored = readState<Memory>(memoryPath);
  const known = stored?.dir === dir ? stored : {};
  if (!paths.length && !known.charged?.length) return new Map();

  const calls = claimCalls(ws.dirs, claim);
  const checks = checksBegan === undefined ? undefined : { from: checksBegan, to: Number.POSITIVE_INFINITY };
  const versions = new Map(known.versions);
  const authorOf = judgeAuthors(claim, changes, known, calls, checks);
  const authors = new Map(paths.map((path) => [path, authorOf(path)]));
  const madeBy = (author: Author): string[] => paths.filter((path) => authors.get(path) === author);

  // The holder created notes.txt, and the person's editor saved it again before the first look: it stays the holder's.
  const neverSeen = madeBy('other').filter((path) => !versions.has(path));
  for (const path of createdDuring(repo, neverSeen, calls.own)) authors.set(path, 'holder');
  const outputs = new Set([
    ...(known.outputs ?? []),
    ...(checks ? createdDuring(repo, madeBy('check'), [checks]) : []),
  ]);

  for (const [path, author] of authors) versions.set(path, { ...versions.get(path), [contents[path] ?? '']: author });
  const memory = { dir, versions: [...versions], charged: madeBy('holder'), outputs: [...outputs] };
  if (JSON.stringify(memory) !== JSON.stringify(stored)) ifWritable(() => writeState(memoryPath, memory));
  return authors;
}
