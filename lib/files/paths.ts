import { existsSync, lstatSync, readdirSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, delimiter, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { errorCode } from './errors.ts';

/** Resolves symlinks in a path whose tail may not exist yet, a dangling link included. */
export function realPath(path: string, hops = 0): string {
  try {
    return realpathSync.native(path);
  } catch {
    if (dirname(path) === path) return path;
    const folder = realPath(dirname(path), hops);
    const here = join(folder, basename(path));
    return hops < 40 && isLink(here) ? realPath(resolve(folder, readlinkSync(here)), hops + 1) : here;
  }
}

function isLink(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
  } catch {
    return false;
  }
}

/** The path from `root`, with forward slashes. Undefined when it lies outside. */
export function within(root: string, path: string): string | undefined {
  const from = relative(root, path);
  if (from === '..' || from.startsWith(`..${sep}`) || isAbsolute(from)) return undefined;
  return from.replaceAll(sep, '/');
}

/** A folder and every folder above it, nearest first. */
export function ancestors(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestors(dirname(folder))];
}

/** The names in a folder, sorted; none when it does not exist. */
export function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return [];
    throw error;
  }
}

/** Editors keep hidden swap and lock files beside the real ones. */
export function isMarkdown(name: string): boolean {
  return !name.startsWith('.') && /\.md$/i.test(name);
}

export function firstExisting(folder: string, names: string[]): string | undefined {
  return names.map((name) => join(folder, name)).find((path) => existsSync(path));
}

export function isOnPath(program: string, env: Record<string, string | undefined>): boolean {
  const names = ['', '.exe', '.cmd'].map((ending) => program + ending);
  return (env.PATH ?? env.Path ?? '').split(delimiter).some((folder) => firstExisting(folder, names));
}
