// Traces the paths in a tool's output to the repository's files.
import { join, posix } from 'node:path';
import { textOf } from '../../files/text.ts';
import { packageManifest } from '../package-scripts.ts';

const PATH_LIKE = /[^\s'"()[\]<>:,]+\.\w+/g;
/** `module example.com/shop` */
const GO_MODULE = /^module\s+"?([^\s"]+)/m;
/** The `.git` file of a linked worktree: `gitdir: /shop/.git/worktrees/A` */
const WORKTREE_LINK = /\/worktrees\/[^/]+$/;

const foldersWith = (files: string[], name: string): string[] =>
  files.filter((file) => posix.basename(file) === name).map((file) => posix.dirname(file));

/** Gives the folder of an import path. The longest module name wins, since modules can nest. */
export function goFolderFinder(dir: string, files: string[]): (importPath: string) => string | undefined {
  const modules = foldersWith(files, 'go.mod')
    .map((folder) => ({ folder, name: GO_MODULE.exec(textOf(dir, `${folder}/go.mod`))?.[1] ?? '' }))
    .sort((a, b) => b.name.length - a.name.length);
  return (importPath) => {
    const module = modules.find(({ name }) => `${importPath}/`.startsWith(`${name}/`));
    return module && posix.join(module.folder, importPath.slice(module.name.length));
  };
}

export function folderOfNpmPackage(dir: string, files: string[], name: string): string | undefined {
  return foldersWith(files, 'package.json').find((folder) => packageManifest(join(dir, folder)).name === name);
}

function pathsIn(text: string): string[] {
  const words = text.split('\n').flatMap((line) => line.slice(0, 500).match(PATH_LIKE) ?? []);
  return [...new Set(words.map((word) => word.replace(/^\.\//, '')))];
}

/** The repository's files in a piece of output, in their order. */
export type FileFinder = (text: string, folder?: string) => string[];

/** A path counts from the package's folder, or from the top. Failing both it may be the end of one file's path, and no other's. */
export function fileFinder(files: string[]): FileFinder {
  const known = new Set(files);
  const resolve = (path: string, folder = '.'): string[] => {
    const exact = [posix.join(folder, path), path].find((each) => known.has(each));
    if (exact) return [exact];
    if (!path.includes('/') && !path.endsWith('.go')) return [];
    const ending = `/${path}`;
    const candidates = files.filter((file) => file.endsWith(ending));
    return candidates.length === 1 ? candidates : [];
  };
  return (text, folder) => {
    const found = pathsIn(text).flatMap((path) => resolve(path, folder));
    return [...new Set(found)].filter((file) => posix.basename(file) !== 'package.json');
  };
}

/** The worktree inside the checkout that a piece of output is about, if it is about one. */
export function nestedWorktreeIn(text: string, dir: string): string | undefined {
  const folders = pathsIn(text)
    .filter((path) => !path.startsWith('/') && !path.startsWith('..'))
    .flatMap((path) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index)));
  return [...new Set(folders)].find((folder) => WORKTREE_LINK.test(textOf(dir, `${folder}/.git`).trim()));
}
