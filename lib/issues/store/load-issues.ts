import { lstatSync, readFileSync, type Stats } from 'node:fs';
import { basename } from 'node:path';
import { errorCode, reading, unreadable } from '../../files/errors.ts';
import { isMarkdown, listFolder } from '../../files/paths.ts';
import { checkSize, decode, readText } from '../../files/text.ts';
import { checkBody } from '../model/body.ts';
import type { Issue } from '../model/issue.ts';
import { type Broken, indexStore, type Store } from '../model/issue-index.ts';
import type { IssueOutline } from '../model/outline.ts';
import { BadValue, idFromFile, parseIssue } from '../model/parse-issue.ts';
import { type Dirs, ISSUES } from './dirs.ts';
import { openCache } from './issue-cache.ts';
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
    checkBody(text);
    return parseIssue(text, file);
  } catch (error) {
    return errorCode(error) === 'ENOENT' ? undefined : brokenFile(file, text, error);
  }
}

/** The issue in a file that is named after it. No other file is looked at, so a doubled ID goes unseen. */
export function loadNamedIssue(dirs: Dirs, file: string): Issue | undefined {
  finishBatch(dirs);
  try {
    const path = storePath(dirs, file);
    const issue = parseIssue(readText(path)?.text ?? '', file);
    // The real name, since macOS opens `T1.md` for `t1.md` too.
    return file === `${ISSUES}/${issue.id}.md` && basename(path) === basename(file) ? issue : undefined;
  } catch {
    // `loadStore` finds the issue under another name, or says what is wrong with the file.
    return undefined;
  }
}

/** Stats every issue file, and parses only those that the cache does not know. */
export function loadStore(dirs: Dirs): Store {
  const folder = reading(ISSUES, () => storePath(dirs, ISSUES));
  finishBatch(dirs);
  const cache = openCache(dirs);
  const outlines: IssueOutline[] = [];
  const broken: Broken[] = [];
  const options = { throwIfNoEntry: false };
  const otherNames: string[] = [];
  for (const name of listFolder(folder)) {
    if (!isMarkdown(name)) {
      otherNames.push(name);
      continue;
    }
    const stat = lstatSync(`${folder}/${name}`, options);
    if (!stat) continue;
    const file = `${ISSUES}/${name}`;
    const cached = cache.find(file, stat);
    if (cached) {
      outlines.push(cached);
      continue;
    }
    const read = readIssue(dirs, file, stat);
    if (!read) continue;
    if ('finding' in read) {
      broken.push(read);
      continue;
    }
    outlines.push(read);
    cache.add(read, stat);
  }
  cache.save();
  return indexStore(outlines, broken, misplacedFiles(dirs, otherNames));
}
