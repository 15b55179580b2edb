// The folders of a repository that may each be a project, such as `backend/` and `app/`.

import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { platformShellWord } from '../files/format.ts';
import { textOf } from '../files/text.ts';
import { TEST_FOLDERS } from './test-files.ts';

export interface Part {
  /** From the top of the repository, for which it is empty. */
  folder: string;
  dir: string;
  /** All below it, as paths from `dir`. */
  files: string[];
  parent?: Part;
}

export const has = ({ dir }: Part, ...files: string[]): boolean => files.some((file) => existsSync(join(dir, file)));

export const hasFile = ({ files }: Part, name: RegExp): boolean => files.some((file) => name.test(file));

export const hasText = ({ dir, files }: Part, name: RegExp, text: RegExp): boolean =>
  files.some((file) => name.test(file) && text.test(textOf(dir, file)));

/** The part, then those that contain it: a workspace has its lock file at the top. */
export const upFrom = (part: Part): Part[] => [part, ...(part.parent ? upFrom(part.parent) : [])];

export const inPart = ({ folder }: Part, command: string): string =>
  folder ? `cd ${platformShellWord(folder.startsWith('-') ? `./${folder}` : folder)} && ${command}` : command;

/** cmd.exe reads the `/` of `./gradlew` as the start of a flag. */
export const localProgram = (path: string): string =>
  process.platform === 'win32' ? path.replaceAll('/', '\\') : path;

/** Tests in here are not the project's own. */
const NOT_ITS_OWN =
  /^(?:\.[^/]*|examples?|samples?|demos?|docs?|templates?)\/|(?:^|\/)(?:vendor|third_party|node_modules|venv)\//i;

/** Deep enough for `apps/web`. */
const DEEPEST = 2;

function partsFrom(part: Part): Part[] {
  if (upFrom(part).length > DEEPEST) return [part];
  const names = new Set(part.files.flatMap((file) => (file.includes('/') ? file.slice(0, file.indexOf('/')) : [])));
  const below = [...names]
    .filter((name) => !TEST_FOLDERS.includes(name))
    .sort()
    .map((name) => ({
      folder: posix.join(part.folder, name),
      dir: join(part.dir, name),
      files: ownFiles(part.files.flatMap((file) => (file.startsWith(`${name}/`) ? file.slice(name.length + 1) : []))),
      parent: part,
    }));
  return [part, ...below.flatMap(partsFrom)];
}

const ownFiles = (files: string[]): string[] => files.filter((file) => !NOT_ITS_OWN.test(file));

/** The top comes first, and each folder before those inside it. */
export const partsOf = (dir: string, files: string[]): Part[] => partsFrom({ folder: '', dir, files: ownFiles(files) });
