import { lstatSync, readFileSync, type Stats } from 'node:fs';
import { errorCode, reading, unreadable } from '../../files/errors.ts';
import { isMarkdown, listFolder } from '../../files/paths.ts';
import { checkSize, decode, readText } from '../../files/text.ts';
import type { Issue } from '../model/issue.ts';
import { type Broken, indexStore, type Store } from '../model/issue-index.ts';
import { BadValue, idFromFile, parseIssue } from '../model/parse-issue.ts';
import { type Dirs, ISSUES } from './dirs.ts';
import { type Cache, isCurrent, readCache, remember, writeCache } from './issue-cache.ts';
import { misplacedFiles } from './misplaced-files.ts';
import { storePath } from './store-files.ts';
import { finishBatch } from './write-batch.ts';

function brokenFile(file: string, text: string, error: unknown): Broken {
  const value = (key: string): string | undefined => new RegExp(`^${key}: *["']?([^\\s"']+)`, 'im').exec(text)?.[1];
  const finding = { ...unreadable(file, error), ...(error instanceof BadValue && { rule: 'bad-value' }) };
  return { id: value('id') ?? idFromFile(file), parent: value('parent'), finding };
}

function readIssue(dirs: Dirs, file: string, stat: Stats): Issue | Broken | undefined {
  let text = '';
  try {
    checkSize(stat.size);
    const content = stat.isFile() ? decode(readFileSync(`${dirs.root}/${file}`)) : readText(storePath(dirs, file));
    text = content?.text ?? '';
    return parseIssue(text, file);
  } catch (error) {
    return errorCode(error) === 'ENOENT' ? undefined : brokenFile(file, text, error);
  }
}

/** Stats every issue file, and parses only those that the cache does not know. */
export function loadStore(dirs: Dirs): Store {
  const folder = reading(ISSUES, () => storePath(dirs, ISSUES));
  finishBatch(dirs);
  // The real clock, since it is compared with the file system's.
  const readAt = Date.now();
  const old = readCache(dirs);
  const next: Cache = { issues: [], stamps: [] };
  const issues: Issue[] = [];
  const broken: Broken[] = [];
  const options = { throwIfNoEntry: false };
  let cursor = 0;
  let added = false;
  const names = listFolder(folder);
  for (const name of names) {
    const stat = isMarkdown(name) && lstatSync(`${folder}/${name}`, options);
    if (!stat) continue;
    const file = `${ISSUES}/${name}`;
    // The folder and the cache are both in the order of the names.
    let cached = old.issues[cursor];
    while (cached && cached.file !== file && cached.file < file) cached = old.issues[++cursor];
    const hit = cached?.file === file && isCurrent(old, cursor++, stat) ? cached : undefined;
    const read = hit ?? readIssue(dirs, file, stat);
    if (!read) continue;
    if ('finding' in read) {
      broken.push(read);
      continue;
    }
    issues.push(read);
    if (stat.isFile() && remember(next, read, stat, readAt) && !hit) added = true;
  }
  if (added || next.issues.length < old.issues.length / 2) writeCache(dirs, next);
  return indexStore(issues, broken, misplacedFiles(dirs, names));
}
