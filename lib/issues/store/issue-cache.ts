import { readFileSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { BUILD, load } from '../../files/packages.ts';
import { writeScratch } from '../../files/write.ts';
import type { Issue } from '../model/issue.ts';
import { type Dirs, runPath } from './dirs.ts';

const NAME = 'issues.cache';
const HEADER_BYTES = 40;

/** Parsed issues, and four numbers of each one's stat in the same order. */
export interface Cache {
  issues: Issue[];
  stamps: number[];
}

/** Names the build, so that no version reads what another parsed. */
function header(content: Uint8Array): string {
  return `${BUILD} ${load('node:zlib').crc32(content)}`.padEnd(HEADER_BYTES);
}

export function readCache(dirs: Dirs): Cache {
  try {
    const bytes = readFileSync(join(dirs.run, NAME));
    const content = bytes.subarray(HEADER_BYTES);
    if (bytes.toString('latin1', 0, HEADER_BYTES) === header(content)) return JSON.parse(content.toString());
  } catch {
    // Missing or damaged: it is rebuilt from the files.
  }
  return { issues: [], stamps: [] };
}

export function writeCache(dirs: Dirs, cache: Cache): void {
  const content = Buffer.from(JSON.stringify(cache));
  try {
    writeScratch(runPath(dirs, NAME), Buffer.concat([Buffer.from(header(content)), content]));
  } catch {
    // A read-only or full disk makes reading slower, not impossible.
  }
}

/** The change time is part of it, because a program can set the modification time back. */
export function isCurrent({ stamps }: Cache, index: number, stat: Stats): boolean {
  const at = index * 4;
  return (
    stamps[at] === stat.ctimeMs &&
    stamps[at + 1] === stat.mtimeMs &&
    stamps[at + 2] === stat.size &&
    stamps[at + 3] === stat.ino
  );
}

/**
 * A file can change again within the clock tick of its last change and keep its stat. So one that was
 * changed just before `readAt` is not cached. Whole seconds mean a file system with a coarse clock.
 */
export function remember(cache: Cache, issue: Issue, stat: Stats, readAt: number): boolean {
  const tick = stat.ctimeMs % 1000 === 0 ? 2500 : 50;
  if (readAt - stat.ctimeMs < tick) return false;
  cache.issues.push(issue);
  cache.stamps.push(stat.ctimeMs, stat.mtimeMs, stat.size, stat.ino);
  return true;
}
