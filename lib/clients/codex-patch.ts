// Codex edits files with a patch format of its own, and one patch can touch several.
import { lineEnding, toLf } from '../files/text.ts';
import type { FileEdit } from '../guard/events.ts';

interface Hunk {
  /** A line that comes somewhere before it. */
  anchors: string[];
  from: string[];
  to: string[];
  atEnd: boolean;
}

function readHunks(lines: string[]): Hunk[] {
  const hunks: Hunk[] = [];
  for (const line of lines) {
    let hunk = hunks.at(-1);
    if (!hunk || (line.startsWith('@@') && hunk.from.length + hunk.to.length > 0)) {
      hunk = { anchors: [], from: [], to: [], atEnd: false };
      hunks.push(hunk);
    }
    if (line.startsWith('@@')) hunk.anchors.push(...(line.slice(3) ? [line.slice(3)] : []));
    else if (line.trim() === '*** End of File') hunk.atEnd = true;
    else {
      if (!line.startsWith('+')) hunk.from.push(line.slice(1));
      if (!line.startsWith('-')) hunk.to.push(line.slice(1));
    }
  }
  return hunks;
}

/** The client tries an exact match, and then ones that overlook space and the style of quotes and dashes. */
const LOOSENINGS: ((line: string) => string)[] = [
  (line) => line,
  (line) => line.trimEnd(),
  (line) => line.trim(),
  (line) =>
    line
      .trim()
      .replace(/[‐-―−]/g, '-')
      .replace(/[‘-‛]/g, "'")
      .replace(/[“-‟]/g, '"')
      .replace(/\s/g, ' '),
];

function findLines(lines: string[], wanted: string[], start: number): number {
  for (const loosen of LOOSENINGS) {
    for (let at = Math.max(start, 0); at + wanted.length <= lines.length; at++) {
      if (wanted.every((line, offset) => loosen(line) === loosen(lines[at + offset] ?? ''))) return at;
    }
  }
  return -1;
}

function applyHunks(current: string, hunks: Hunk[]): string | undefined {
  const lines = toLf(current).replace(/\n$/, '').split('\n');
  let cursor = 0;
  for (const { anchors, from, to, atEnd } of hunks) {
    for (const anchor of anchors) {
      cursor = findLines(lines, [anchor], cursor) + 1;
      if (!cursor) return undefined;
    }
    const find = (wanted: string[]): number => findLines(lines, wanted, atEnd ? lines.length - wanted.length : cursor);
    // A blank last line of context may only stand for the end of the file.
    const dropsBlank = from.at(-1) === '' && find(from) < 0;
    const old = dropsBlank ? from.slice(0, -1) : from;
    const added = dropsBlank && to.at(-1) === '' ? to.slice(0, -1) : to;
    const at = old.length ? find(old) : lines.length;
    if (at < 0) return undefined;
    lines.splice(at, old.length, ...added);
    if (old.length) cursor = at + added.length;
  }
  return `${lines.join('\n')}\n`.replaceAll('\n', lineEnding(current));
}

/** The line break before `*** Update File: src/a.ts` */
const BEFORE_FILE_HEADER = /\n[ \t]*(?=\*\*\* (?:Add|Update|Delete) File: )/;

export function readPatch(patch: string): FileEdit[] {
  const sections = toLf(patch)
    .replace(/\n\s*\*\*\* End Patch[\s\S]*$/, '')
    .split(BEFORE_FILE_HEADER)
    .slice(1);
  const edits = new Map<string, FileEdit>();
  const add = (edit: FileEdit): void => {
    const earlier = edits.get(edit.path)?.apply;
    const { apply } = edit;
    edits.set(edit.path, earlier && apply ? { ...edit, apply: (current) => apply(earlier(current)) } : edit);
  };
  for (const [header = '', ...lines] of sections.map((section) => section.split('\n'))) {
    const [, action, path = ''] = /^\*\*\* (\w+) File: (.*?)\s*$/.exec(header) ?? [];
    const moved = /^\*\*\* Move to: (.*?)\s*$/.exec(lines[0] ?? '')?.[1];
    if (action === 'Add') add({ path, apply: () => lines.map((line) => `${line.slice(1)}\n`).join('') });
    else if (action === 'Delete' || moved) add({ path, deletes: true });
    else add({ path, apply: (current) => (current === undefined ? undefined : applyHunks(current, readHunks(lines))) });
    if (moved) add({ path: moved });
  }
  return [...edits.values()];
}
