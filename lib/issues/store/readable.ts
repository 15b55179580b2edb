import { reading } from '../../files/errors.ts';
import { parseDocument } from '../../files/frontmatter.ts';
import { checkSize, decode, type Encoding, encode, UTF8 } from '../../files/text.ts';
import { checkBody } from '../model/body.ts';
import { parseIssue } from '../model/parse-issue.ts';
import { ISSUES } from './dirs.ts';

/** The folders whose files have frontmatter. `goals.md` and the status page are free text. */
const RECORD = /\/(?:decisions|sources|workstreams)\/[^/]+$/;

/** Throws what the next reader of a store file would, while nothing is written yet. */
export function checkReadable(file: string, text: string, encoding: Encoding = UTF8): void {
  reading(file, () => {
    const bytes = encode(text, encoding);
    checkSize(bytes.length);
    decode(bytes);
    if (RECORD.test(file)) parseDocument(text);
    if (!file.startsWith(`${ISSUES}/`)) return;
    parseIssue(text, file);
    checkBody(text);
  });
}
