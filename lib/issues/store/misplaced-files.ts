import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import type { Finding } from '../../files/errors.ts';
import { isMarkdown, listFolder } from '../../files/paths.ts';
import { type Dirs, ISSUES } from './dirs.ts';
import { storeTextIfReadable } from './store-files.ts';

/** Frontmatter with an `id` or a `status`, which notes and attachments beside the issues lack. */
const ISSUE_FRONTMATTER = /^---\r?\n(?:(?!---).*\r?\n)*?(?:id|status) *:/i;

function filesUnder(dirs: Dirs, folder: string): string[] {
  const path = join(dirs.root, folder);
  if (!lstatSync(path, { throwIfNoEntry: false })?.isDirectory()) return [];
  try {
    return listFolder(path)
      .filter((name) => !name.startsWith('.'))
      .flatMap((name) => (isMarkdown(name) ? `${folder}/${name}` : filesUnder(dirs, `${folder}/${name}`)));
  } catch {
    // A folder that may not be listed must not keep the issues beside it from being read.
    return [];
  }
}

/** Issue files in subfolders of `issues/`. They are warnings, so that a store that keeps an archive there stays valid. */
export function misplacedFiles(dirs: Dirs, names = listFolder(join(dirs.root, ISSUES))): Finding[] {
  return names
    .filter((name) => !name.startsWith('.') && !isMarkdown(name))
    .flatMap((name) => filesUnder(dirs, `${ISSUES}/${name}`))
    .filter((file) => ISSUE_FRONTMATTER.test(storeTextIfReadable(dirs, file) ?? ''))
    .map((file) => ({
      severity: 'warning',
      rule: 'misplaced',
      file,
      line: 1,
      message: 'an issue in a subfolder is not read',
      fix: `Move it into ${ISSUES}/, or out of that folder if it is no longer an issue.`,
    }));
}
