// The documents that issues cite, and whether each still says what it did.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { ReadError, reading } from '../../files/errors.ts';
import { asOptional } from '../../files/frontmatter.ts';
import { sha256 } from '../../files/hash.ts';
import { checkSize, toLf } from '../../files/text.ts';
import type { Dirs } from './dirs.ts';
import { loadRecords, type RecordKind } from './record-files.ts';

export const SOURCE_TYPES = ['filesystem', 'url'] as const;
export const MAX_SOURCE_BYTES = 20 * 1024 * 1024;

export interface Source {
  id: string;
  url: string;
  title: string;
  type: (typeof SOURCE_TYPES)[number];
  /** Of the content when it was added or last synced. */
  fingerprint?: string;
  file: string;
}

export const isWeb = (url: string): boolean => /^https?:\/\//i.test(url);

export const SOURCES: RecordKind<Source> = {
  folder: 'sources',
  read({ fields }, id, file) {
    const url = asOptional(fields.url);
    if (!url) throw new ReadError('a source needs a `url`', 'Add the path or address to the frontmatter.');
    const title = asOptional(fields.title) ?? id;
    return {
      id,
      url,
      title,
      type: isWeb(url) ? 'url' : 'filesystem',
      fingerprint: asOptional(fields.fingerprint),
      file,
    };
  },
};

export function listSources(dirs: Dirs): Source[] {
  return loadRecords(dirs, SOURCES).records;
}

/** Latin-1 maps bytes to characters one to one, whatever the encoding. */
const withLf = (content: Uint8Array): string => toLf(Buffer.from(content).toString('latin1'));
const hashOf = (text: string): string => `sha256:${sha256(Buffer.from(text, 'latin1'))}`;

const TICKED_BOX = /^([ \t>]*(?:[-*+]|\d+[.)])[ \t]+)\[[xX]\]/gm;

/** Line endings and ticked boxes are no change. */
export const fingerprint = (content: Uint8Array): string => hashOf(withLf(content).replace(TICKED_BOX, '$1[ ]'));

/** Earlier releases stored the hash of the text with its ticks. */
export function isAsRecorded(source: Source, content: Uint8Array): boolean {
  return source.fingerprint === fingerprint(content) || source.fingerprint === hashOf(withLf(content));
}

/** A local source as it is now. Undefined when it is not a file. */
export function localContent(dir: string, url: string): Uint8Array | undefined {
  const path = resolve(dir, url);
  const stat = existsSync(path) ? statSync(path) : undefined;
  if (!stat?.isFile()) return undefined;
  reading(url, () => checkSize(stat.size, MAX_SOURCE_BYTES));
  return readFileSync(path);
}

/** Hashes a local source now. An address is as it was at the last sync, since only that uses the network. */
export function sourceStatus(dir: string, source: Source): 'OK' | 'CHANGED' | 'MISSING' {
  if (source.type === 'url') return source.fingerprint ? 'OK' : 'MISSING';
  const content = localContent(dir, source.url);
  if (!content) return 'MISSING';
  return isAsRecorded(source, content) ? 'OK' : 'CHANGED';
}
