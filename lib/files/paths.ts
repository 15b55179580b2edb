import {
  accessSync,
  constants,
  existsSync,
  lstatSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, posix, relative, resolve, sep, win32 } from 'node:path';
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

/** 0 for a file that is not there. */
export function modifiedAt(folder: string, file: string): number {
  try {
    return statSync(resolve(folder, file)).mtimeMs;
  } catch {
    return 0;
  }
}

/** Editors keep hidden swap and lock files beside the real ones. */
export function isMarkdown(name: string): boolean {
  return !name.startsWith('.') && /\.md$/i.test(name);
}

export function firstExisting(folder: string, names: string[]): string | undefined {
  return names.map((name) => join(folder, name)).find((path) => existsSync(path));
}

type Variables = Record<string, string | undefined>;

/** Every file that a program's name could mean. Windows ignores the case of a variable, and allows quotes in PATH. */
export function pathCandidates(program: string, env: Variables, platform: NodeJS.Platform): string[] {
  if (platform !== 'win32') return (env.PATH ?? '').split(':').map((folder) => posix.join(folder, program));
  const listIn = (variable: string): string[] | undefined => {
    const value = Object.entries(env).find(([name]) => name.toUpperCase() === variable)?.[1];
    return value?.match(/(?:"[^"]*"|[^;"])+/g)?.map((entry) => entry.replaceAll('"', ''));
  };
  const endings = listIn('PATHEXT') ?? ['.COM', '.EXE', '.BAT', '.CMD'];
  const hasEnding = endings.some((ending) => program.toUpperCase().endsWith(ending.toUpperCase()));
  const names = hasEnding ? [program] : endings.map((ending) => program + ending);
  return (listIn('PATH') ?? []).flatMap((folder) => names.map((name) => win32.join(folder, name)));
}

export function isOnPath(program: string, env: Variables): boolean {
  return pathCandidates(program, env, process.platform).some((path) => existsSync(path));
}

export function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
