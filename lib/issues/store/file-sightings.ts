// When an issue's file went, or last changed by hand. Neither can be read from the file system later.
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { isMarkdown, listFolder } from '../../files/paths.ts';
import { readState, writeState } from '../../files/write.ts';
import { type Dirs, ISSUES, runPath, STORE } from './dirs.ts';

/** A file that is gone: its folder's time then, and when that was noticed. */
interface Gone {
  file: string;
  at: number;
  noticed: number;
}

interface Listing {
  folderTime: number;
  names: string[];
  gone: Gone[];
}

/** A file's change time before Armature wrote to it, and after. */
type Overwrites = Record<string, { before: number; after: number }>;

const LISTING = 'issue-names.json';
const OVERWRITES = 'overwrites.json';
const GONE_KEPT_MS = 86_400_000;
const OVERWRITES_KEPT = 100;

/** `status: done`, `Status: "cancelled"` */
const FINISHED_STATUS = /^status: *["']?(?:done|merged|cancelled)/im;

/** The path is not tidied, since over thousands of files that takes nearly as long as the stat. */
const timeOf = (dirs: Dirs, file: string): number =>
  lstatSync(`${dirs.root}/${file}`, { throwIfNoEntry: false })?.ctimeMs ?? 0;

export const issuesFolderTime = (dirs: Dirs): number => timeOf(dirs, ISSUES) || timeOf(dirs, STORE);

function readListing(dirs: Dirs): Listing {
  const { folderTime = 0, names, gone } = readState<Listing>(join(dirs.run, LISTING)) ?? {};
  return Array.isArray(names) && Array.isArray(gone)
    ? { folderTime, names, gone }
    : { folderTime: 0, names: [], gone: [] };
}

/** Lists the folder again if its time has moved. It opens no issue's file. */
export function lookAtFolder(dirs: Dirs, now: number): Listing {
  const earlier = readListing(dirs);
  const folderTime = issuesFolderTime(dirs);
  if (folderTime === earlier.folderTime) return earlier;
  const names = listFolder(join(dirs.root, ISSUES)).filter(isMarkdown);
  const present = new Set(names);
  const justGone = earlier.names
    .filter((name) => !present.has(name))
    .map((name) => ({ file: `${ISSUES}/${name}`, at: folderTime, noticed: now }));
  const stillGone = earlier.gone.filter(
    ({ file, noticed }) => now - noticed < GONE_KEPT_MS && !present.has(file.slice(ISSUES.length + 1)),
  );
  const listing = { folderTime, names, gone: [...stillGone, ...justGone] };
  writeState(runPath(dirs, LISTING), listing);
  return listing;
}

/** Files that Armature removes itself are not missed. */
export function forgetFiles(dirs: Dirs, files: string[]): void {
  if (!files.length) return;
  const listing = readListing(dirs);
  const removed = new Set(files);
  const names = listing.names.filter((name) => !removed.has(`${ISSUES}/${name}`));
  writeState(runPath(dirs, LISTING), { ...listing, names });
}

const readOverwrites = (dirs: Dirs): Partial<Overwrites> => readState<Overwrites>(join(dirs.run, OVERWRITES)) ?? {};

/** Gives each file's change time, leaving out what Armature has written to it since it was finished. */
export function handChangeTimes(dirs: Dirs): (file: string) => number {
  const overwrites = readOverwrites(dirs);
  return (file) => {
    const time = timeOf(dirs, file);
    const last = overwrites[file];
    return last?.after === time ? last.before : time;
  };
}

/** Runs Armature's own write over `current`, so that a note on a finished issue does not hide when it was finished. */
export function writeKeepingEditTime(dirs: Dirs, file: string, current: string | undefined, write: () => void): void {
  const before = FINISHED_STATUS.test(current ?? '') ? handChangeTimes(dirs)(file) : undefined;
  write();
  if (before === undefined) return;
  const others = Object.entries(readOverwrites(dirs)).slice(1 - OVERWRITES_KEPT);
  writeState(runPath(dirs, OVERWRITES), {
    ...Object.fromEntries(others),
    [file]: { before, after: timeOf(dirs, file) },
  });
}
