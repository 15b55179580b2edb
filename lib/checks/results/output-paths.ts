// Traces the paths in a tool's output to the repository's files.
import { join, posix } from 'node:path';
import { escapeRegExp } from '../../files/format.ts';
import { textOf } from '../../files/text.ts';
import { packageManifest } from '../project-commands.ts';

export interface OutputLine {
  /** With the repository's folder taken off its paths. */
  text: string;
  /** The package that it is about, where the output says so. */
  folder?: string;
}

const PATH_LIKE = /[^\s'"()[\]<>:,]+\.\w+/g;
/** After a workspace's output: `npm error location packages/api`, and in npm 9 `npm ERR!   at location: packages/api` */
const NPM_LOCATION = /^npm (?:error|ERR!) +(?:at )?location:? (.+)/;
/** Before a script's output: `> api@1.0.0 test` */
const NPM_HEADING = /^> \S/;
/** After a package's output: `FAIL	example.com/shop/api	0.03s` */
const GO_RESULT = /^(?:FAIL|ok) *\t(\S+)/;
/** `module example.com/shop` */
const GO_MODULE = /^module\s+"?([^\s"]+)/m;
/** The `.git` file of a linked worktree: `gitdir: /shop/.git/worktrees/A` */
const WORKTREE_LINK = /\/worktrees\/[^/]+$/;

/** Takes the repository's folder off the paths in a text, and gives them forward slashes. */
function withRelativePaths(text: string, dir: string, platform: NodeJS.Platform): string {
  if (platform !== 'win32') return text.replaceAll(`file://${encodeURI(dir)}/`, '').replaceAll(`${dir}/`, '');
  const folder = `${dir.replaceAll('\\', '/')}/`;
  const spellings = [`file:///${encodeURI(folder)}`, folder].map(escapeRegExp);
  // TAP doubles a backslash, and tools differ on the case of a drive letter.
  return text.replace(/\\+/g, '/').replace(new RegExp(spellings.join('|'), 'gi'), '');
}

const foldersWith = (files: string[], name: string): string[] =>
  files.filter((file) => posix.basename(file) === name).map((file) => posix.dirname(file));

/** Gives the folder of an import path. The longest module name wins, since modules can nest. */
function goFolderFinder(dir: string, files: string[]): (importPath: string) => string | undefined {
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

/** npm and Go name a package after its output, so the lines are read from the end. */
export function readLines(output: string, dir: string, files: string[], platform: NodeJS.Platform): OutputLine[] {
  const plain = output.replace(/\p{Cc}\[[\d;]*m/gu, '');
  const goFolder = goFolderFinder(dir, files);
  const lines: OutputLine[] = [];
  let folder: string | undefined;
  for (const text of withRelativePaths(plain, dir, platform).split(/\r?\n/).reverse()) {
    const goPackage = GO_RESULT.exec(text)?.[1];
    folder = goPackage ? goFolder(goPackage) : (NPM_LOCATION.exec(text)?.[1] ?? folder);
    lines.push({ text, folder });
    if (NPM_HEADING.test(text)) folder = undefined;
  }
  return lines.reverse();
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
