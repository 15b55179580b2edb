// Recognises a change in a text that has since been reformatted or slightly edited.

/** The hashes of the phrases that a change added or, if it added none, of those that it removed. */
export interface Fingerprint {
  kind: 'added' | 'removed';
  phrases: number[];
}

/** A word or an operator: `total`, `42`, `<`. Spaces, quotes, brackets and separators are a formatter's to change. */
const TOKEN = /[\p{L}\p{N}]+|[<>=!&|+%^~?/-]/gu;
const PHRASE_TOKENS = 3;
const HASH_DIGITS = 5;
const STORED_PHRASES = 16;
const MAX_TEXT_BYTES = 1024 * 1024;

/** `added:0a1b2c3d4e`, which holds two phrases */
const STORED_FINGERPRINT = /^(added|removed):((?:[0-9a-f]{5})+)$/;

/** FNV-1a, which is fast enough to run on every phrase of a file. */
export function quickHash(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0) % (16 ** HASH_DIGITS - 3);
}

function phrasesOf(content: Uint8Array): Set<number> {
  const tokens = Buffer.from(content).toString().toLowerCase().match(TOKEN) ?? [];
  const phraseEndingAt = (end: number): string => tokens.slice(Math.max(0, end + 1 - PHRASE_TOKENS), end + 1).join(' ');
  return new Set(tokens.map((_, end) => quickHash(phraseEndingAt(end))));
}

const isText = (content: Uint8Array): boolean => content.length <= MAX_TEXT_BYTES && !content.includes(0);

/** Undefined for a binary or huge file, and for a change of layout alone. */
export function fingerprintOf(before: Uint8Array, after: Uint8Array): Fingerprint | undefined {
  if (!isText(before) || !isText(after)) return undefined;
  const [earlier, later] = [phrasesOf(before), phrasesOf(after)];
  const added = [...later].filter((phrase) => !earlier.has(phrase));
  if (added.length) return { kind: 'added', phrases: added };
  const removed = [...earlier].filter((phrase) => !later.has(phrase));
  return removed.length ? { kind: 'removed', phrases: removed } : undefined;
}

/** How much of the change a text shows, from 0 to 1. */
export function shareShown({ kind, phrases }: Fingerprint, content: Uint8Array | undefined): number {
  if (!content || !isText(content)) return 0;
  const present = phrasesOf(content);
  return phrases.filter((phrase) => present.has(phrase) === (kind === 'added')).length / phrases.length;
}

/** Keeps the lowest hashes, which are a fair sample of the whole change. */
export function formatFingerprint({ kind, phrases }: Fingerprint): string {
  const sample = [...phrases].sort((a, b) => a - b).slice(0, STORED_PHRASES);
  return `${kind}:${sample.map((phrase) => phrase.toString(16).padStart(HASH_DIGITS, '0')).join('')}`;
}

export function parseFingerprint(text: string | undefined): Fingerprint | undefined {
  const [, kind, digits] = STORED_FINGERPRINT.exec(text ?? '') ?? [];
  if (!digits) return undefined;
  const hashes = digits.match(RegExp(`.{${HASH_DIGITS}}`, 'g')) ?? [];
  return { kind: kind === 'added' ? 'added' : 'removed', phrases: hashes.map((hash) => Number.parseInt(hash, 16)) };
}
