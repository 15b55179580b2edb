// What each agent was told and what it printed, in `run/attempts/<ID>/`, for the person who reads it afterwards.
import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode } from '../../files/errors.ts';
import { listFolder } from '../../files/paths.ts';
import { remove, writeScratch } from '../../files/write.ts';
import { isFinished } from '../../issues/model/issue.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { type Dirs, runPath, STORE } from '../../issues/store/dirs.ts';
import { loadStore } from '../../issues/store/load-issues.ts';

const MOST_BYTES_EACH = 1_000_000;
const MOST_BYTES_IN_ALL = 100_000_000;
const MOST_FILES = 1000;
/** What stays at each end of a log that has outgrown its limit. */
const KEPT_BYTES = MOST_BYTES_EACH / 4;
const GAP = Buffer.from('\n[The middle is left out, to keep this file small.]\n');

const FOLDER = 'attempts';
/** A number that counts on from run to run, the run's ID, and the role unless it is the worker's: `4-k3x9a-review.log` */
const LOG_NAME = /^(\d+)-(\w+)(?:-\w+)?\.log$/;

const numberOf = (name: string): number => Number(LOG_NAME.exec(name)?.[1] ?? 0);

/** Oldest first. */
function logNames(dirs: Dirs, id: string): string[] {
  return listFolder(join(dirs.run, FOLDER, id))
    .filter((name) => LOG_NAME.test(name))
    .sort((a, b) => numberOf(a) - numberOf(b));
}

/** An issue's logs, oldest first, by their path from the checkout that holds the store. So a committed file may name one. */
export function attemptLogs(dirs: Dirs, id: string, run?: string): string[] {
  return logNames(dirs, id)
    .filter((name) => !run || LOG_NAME.exec(name)?.[2] === run)
    .map((name) => `${STORE}/run/${FOLDER}/${id}/${name}`);
}

function everyLog(dirs: Dirs) {
  return listFolder(join(dirs.run, FOLDER)).flatMap((id) =>
    logNames(dirs, id).flatMap((name) => {
      const path = join(dirs.run, FOLDER, id, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      return stats ? [{ id, path, size: stats.size, time: stats.mtimeMs }] : [];
    }),
  );
}

/** Removes the oldest logs until there is room for more. Those of finished issues go first. */
function makeRoom(dirs: Dirs, wantedBytes: number): void {
  const logs = everyLog(dirs).sort((a, b) => a.time - b.time);
  let bytes = logs.reduce((total, { size }) => total + size, wantedBytes);
  let files = logs.length + 1;
  const fits = (): boolean => bytes <= MOST_BYTES_IN_ALL && files <= MOST_FILES;
  if (fits()) return;
  const store = loadStore(dirs);
  const isNeeded = ({ id }: { id: string }): boolean => {
    const issue = findIssue(store, id);
    return issue !== undefined && !isFinished(issue);
  };
  for (const { id, path, size } of [...logs.filter((log) => !isNeeded(log)), ...logs.filter(isNeeded)]) {
    if (fits()) return;
    remove(path);
    if (!listFolder(join(dirs.run, FOLDER, id)).length) remove(join(dirs.run, FOLDER, id));
    bytes -= size;
    files -= 1;
  }
}

/** A full disk or a deleted folder costs the log, and never the attempt. */
function ifDiskAllows(write: () => void): void {
  try {
    write();
  } catch (error) {
    if (!errorCode(error)) throw error;
  }
}

const isInsideCharacter = (byte = 0): boolean => (byte & 0xc0) === 0x80;

function withoutMiddle(content: Buffer): Buffer {
  const earlierGap = content.subarray(0, KEPT_BYTES + GAP.length).indexOf(GAP);
  let headEnd = earlierGap < 0 ? KEPT_BYTES : earlierGap;
  let tailStart = content.length - KEPT_BYTES;
  while (isInsideCharacter(content[headEnd])) headEnd -= 1;
  while (isInsideCharacter(content[tailStart])) tailStart += 1;
  return Buffer.concat([content.subarray(0, headEnd), GAP, content.subarray(tailStart)]);
}

/**
 * Starts an issue's next log, and returns the function that adds to it. The file is whole after each call, so it can be
 * followed, and a crash loses nothing. Room is left for each of the run's `workers` to fill one.
 */
export function openAttemptLog(
  dirs: Dirs,
  { id, run, role, workers }: { id: string; run: string; role?: string; workers: number },
): (text: string) => void {
  const number = numberOf(logNames(dirs, id).at(-1) ?? '') + 1;
  const name = `${[number, run, role].filter(Boolean).join('-')}.log`;
  const path = join(dirs.run, FOLDER, id, name);
  ifDiskAllows(() => {
    makeRoom(dirs, workers * MOST_BYTES_EACH);
    writeScratch(runPath(dirs, FOLDER, id, name), '');
  });
  let chunks: Buffer[] = [];
  let size = 0;
  return (text) => {
    const chunk = Buffer.from(text);
    chunks.push(chunk);
    size += chunk.length;
    if (size <= MOST_BYTES_EACH) return ifDiskAllows(() => appendFileSync(path, chunk));
    const kept = withoutMiddle(Buffer.concat(chunks));
    chunks = [kept];
    size = kept.length;
    ifDiskAllows(() => writeScratch(runPath(dirs, FOLDER, id, name), kept));
  };
}
