import { type Finding, unreadable } from '../../files/errors.ts';
import { type Document, parseDocument } from '../../files/frontmatter.ts';
import { isMarkdown, listFolder } from '../../files/paths.ts';
import { readText } from '../../files/text.ts';
import { idFromFile } from '../model/parse-issue.ts';
import { type Dirs, STORE } from './dirs.ts';
import { storePath } from './store-files.ts';

/** How to read one kind of small file in the store, such as a decision. `read` throws on a bad one. */
export interface RecordKind<T> {
  folder: string;
  read(document: Document, id: string, file: string): T;
}

export function readRecord<T>(kind: RecordKind<T>, text: string, file: string): T {
  return kind.read(parseDocument(text), idFromFile(file), file);
}

/** One broken file hides none of the others. */
export function loadRecords<T>(dirs: Dirs, kind: RecordKind<T>): { records: T[]; findings: Finding[] } {
  const records: T[] = [];
  const findings: Finding[] = [];
  for (const name of listFolder(`${dirs.store}/${kind.folder}`).filter(isMarkdown)) {
    const file = `${STORE}/${kind.folder}/${name}`;
    try {
      records.push(readRecord(kind, readText(storePath(dirs, file))?.text ?? '', file));
    } catch (error) {
      findings.push(unreadable(file, error));
    }
  }
  return { records, findings };
}
