import { ArmError } from '../../files/errors.ts';
import { clip } from '../../files/format.ts';
import { asList, parseDocument } from '../../files/frontmatter.ts';
import { setFields } from '../../files/frontmatter-edit.ts';
import { checkSize, decode, encode, lineEnding, toLf } from '../../files/text.ts';
import { appendLogLines, readBody } from '../model/body.ts';
import { wording } from '../model/wording.ts';
import { mergeFields } from './merge-fields.ts';
import { type Clash, mergeLines } from './merge-lines.ts';

export interface Merged<Content> {
  content: Content;
  /** The sides disagreed. That stays visible in the content, where `validate` finds it. */
  conflicted: boolean;
}

/** The base, and the two texts that came from it. */
export type Sides = [string, string, string];

function splitIssueText(text: string) {
  const document = parseDocument(text);
  const { description, rawLog } = readBody(document);
  const lines = text.split('\n');
  return {
    fields: document.fields,
    head: lines.slice(0, document.bodyLine),
    description,
    log: rawLog.map((entry) => entry.join('\n')),
  };
}

/** Every entry of both sides, by time, with each side's own order kept. */
export function mergeLog(a: string[], b: string[]): string[] {
  const unmatched = new Map<string, number>();
  for (const entry of a.map(wording)) unmatched.set(entry, (unmatched.get(entry) ?? 0) + 1);
  const extra = b.filter((entry) => {
    const words = wording(entry);
    const copiesInA = unmatched.get(words) ?? 0;
    unmatched.set(words, copiesInA - 1);
    return copiesInA <= 0;
  });
  const time = (entry: string | undefined): number => Date.parse(entry?.split(' ')[1] ?? '');
  let next = 0;
  const merged = a.flatMap((entry) => {
    const from = next;
    while (time(extra[next]) < time(entry)) next++;
    return [...extra.slice(from, next), entry];
  });
  return [...merged, ...extra.slice(next)];
}

function mergeDocuments(texts: Sides): Merged<string> {
  const [base, a, b] = [splitIssueText(texts[0]), splitIssueText(texts[1]), splitIssueText(texts[2])];
  const { fields, conflicts, lost } = mergeFields(base.fields, a.fields, b.fields);
  const lines = (text: string): string[] => (text ? text.split('\n') : []);
  const description = mergeLines(lines(base.description), lines(a.description), lines(b.description), (clash) => {
    if (clash.base.length)
      conflicts.push(`text: both sides changed "${clip(clash.base.join(' ').trim(), 60)}", and both versions are kept`);
    const contains = (whole: string[], part: string[]): boolean =>
      `\n${whole.join('\n')}\n`.includes(`\n${part.join('\n')}\n`);
    if (contains(clash.a, clash.b)) return clash.a;
    if (contains(clash.b, clash.a)) return clash.b;
    return [...clash.a, ...clash.b];
  }).join('\n');
  // The values are merged by field, so of the other side's lines only its comments are needed.
  const comments = b.head
    .filter((line) => !base.head.includes(line) && !a.head.includes(line))
    .flatMap((line) => /(?:^|\s)(#(?:\s.*)?)$/.exec(line)?.[1] ?? []);
  const own = a.head.length ? a.head : b.head;
  const head = [
    ...own.slice(0, -1),
    ...comments.filter((comment) => !own.some((line) => line.endsWith(comment))),
    ...own.slice(-1),
  ];
  const recorded = conflicts.length ? { conflicts: [...new Set([...asList(fields.conflicts), ...conflicts])] } : {};
  const bare = [head.join('\n'), description].filter(Boolean).join('\n\n');
  const text = setFields(`${bare}\n`, { ...fields, ...recorded });
  const verdict = lost ? [`- ${lost.at} armature: the claim of ${lost.worker} gave way to that of ${lost.to}`] : [];
  const log = verdict.filter((line) => ![...a.log, ...b.log].map(wording).includes(wording(line)));
  const entries = [...mergeLog(a.log, b.log), ...log].flatMap((entry) => entry.split('\n'));
  return { content: entries.length ? appendLogLines(text, entries) : text, conflicted: conflicts.length > 0 };
}

/** By line. A clash that `settle` has no answer for gets conflict markers. */
export function mergeWithMarkers([base, a, b]: Sides, settle?: (clash: Clash) => string[] | undefined): Merged<string> {
  let conflicted = false;
  const lines = mergeLines(base.split('\n'), a.split('\n'), b.split('\n'), (clash) => {
    const settled = settle?.(clash);
    if (settled) return settled;
    conflicted = true;
    return ['<<<<<<< one side', ...clash.a, '=======', ...clash.b, '>>>>>>> the other'];
  });
  return { content: lines.join('\n'), conflicted };
}

function isReadable(text: string): boolean {
  try {
    checkSize(Buffer.byteLength(text));
    splitIssueText(text);
    return true;
  } catch {
    return false;
  }
}

/** Merges two versions of a store file. The order of the two does not matter, and no log entry is dropped. */
export function mergeText(base: string, ours: string, theirs: string): Merged<string> {
  if (ours === theirs || theirs === base) return { content: ours, conflicted: false };
  if (ours === base) return { content: theirs, conflicted: false };
  const [a = '', b = ''] = [ours, theirs].sort();
  const texts: Sides = [toLf(base), toLf(a), toLf(b)];
  let merged: Merged<string>;
  try {
    merged = mergeDocuments(texts);
  } catch (error) {
    if (!(error instanceof ArmError)) throw error;
    merged = mergeWithMarkers(texts);
  }
  const content = merged.content.replaceAll('\n', lineEnding(a));
  // Two long logs may pass the size limit only together. Both are kept, for the person to shorten.
  return { content, conflicted: merged.conflicted || (!isReadable(content) && isReadable(a) && isReadable(b)) };
}

type Content = Uint8Array | undefined;

/** The same for bytes, where a side may have no file. A file that one side changed is not deleted by the other. */
export function mergeContent(
  file: string,
  base: Content,
  ours: Content,
  theirs: Content,
  merge = mergeText,
): Merged<Content> {
  const same = (x: Content, y: Content): boolean => (x && y ? Buffer.compare(x, y) === 0 : x === y);
  if (same(base, ours) || same(base, theirs)) return { content: same(base, ours) ? theirs : ours, conflicted: false };
  // The status page is written afresh each time, so either side will do.
  if (!ours || !theirs || /(^|\.armature\/)status\.md$/.test(file))
    return { content: theirs ?? ours, conflicted: false };
  const sides = [base ?? new Uint8Array(), ours, theirs];
  try {
    const [old, a, b] = sides.map(decode);
    const { content, conflicted } = merge(old?.text ?? '', a?.text ?? '', b?.text ?? '');
    return { content: encode(content, decode(ours).encoding), conflicted };
  } catch (error) {
    if (!(error instanceof ArmError)) throw error;
    // Text in an unknown encoding is merged as bytes, which Latin-1 maps one to one.
    const { content, conflicted } = mergeWithMarkers(
      sides.map((side) => Buffer.from(side).toString('latin1')) as Sides,
    );
    return { content: Buffer.from(content, 'latin1'), conflicted };
  }
}
