// What was parsed before. A large table is seldom written, and a small one holds the issues that changed since.
import type { Stats } from 'node:fs';
import { join } from 'node:path';
import { ifWritable, remove, writeScratch } from '../../files/write.ts';
import type { Issue } from '../model/issue.ts';
import { type Dirs, runPath } from './dirs.ts';
import { CachedIssue, IssueTable, packTable, type Row } from './issue-table.ts';

const MAIN = 'issues.cache';
const RECENT = 'recent-issues.cache';

/** The share of the store that the small table may hold before it is folded into the large one. */
const MOST_RECENT = 0.02;

/** Serves one pass over the issue files, in the order of their names. */
export interface IssueCache {
  /** The issue in this file, if the file has not changed since it was parsed. */
  find(file: string, stat: Stats): CachedIssue | undefined;
  /** Takes an issue that was parsed after this stat of its file. */
  add(issue: Issue, stat: Stats): void;
  save(): void;
}

/**
 * A file can change again within the clock tick of its last change and keep its stat. So one that was
 * changed just before `readAt` is not cached. Whole seconds mean a file system with a coarse clock.
 */
function isSettled({ ctimeMs }: Stats, readAt: number): boolean {
  return readAt - ctimeMs >= (ctimeMs % 1000 === 0 ? 2500 : 50);
}

function writeTable(dirs: Dirs, name: string, entries: (CachedIssue | Row)[]): void {
  const rows = entries.map((entry) =>
    entry instanceof CachedIssue ? { issue: entry.whole(), stamp: entry.table.stamp(entry.row) } : entry,
  );
  ifWritable(() => {
    writeScratch(runPath(dirs, name), packTable(rows));
    if (name === MAIN) remove(join(dirs.run, RECENT));
  });
}

/** Each row is checked against its own file, so the two tables need not agree, and are written without the lock. */
export function openCache(dirs: Dirs): IssueCache {
  // The real clock, since it is compared with the file system's.
  const readAt = Date.now();
  const main = IssueTable.read(join(dirs.run, MAIN));
  const recent = IssueTable.read(join(dirs.run, RECENT));
  const all: (CachedIssue | Row)[] = [];
  const notInMain: (CachedIssue | Row)[] = [];
  let hasAdded = false;
  return {
    find(file, stat) {
      const found = main?.find(file, stat) ?? recent?.find(file, stat);
      if (!found) return undefined;
      all.push(found);
      if (found.table !== main) notInMain.push(found);
      return found;
    },
    add(issue, stat) {
      if (!stat.isFile() || !isSettled(stat, readAt)) return;
      const { ctimeMs, mtimeMs, size, ino } = stat;
      const row = { issue, stamp: { ctimeMs, mtimeMs, size, ino } };
      all.push(row);
      notInMain.push(row);
      hasAdded = true;
    },
    save() {
      const isMostlyGone = all.length < (main?.size ?? 0) / 2;
      if (isMostlyGone || notInMain.length > all.length * MOST_RECENT) writeTable(dirs, MAIN, all);
      else if (hasAdded) writeTable(dirs, RECENT, notInMain);
    },
  };
}
