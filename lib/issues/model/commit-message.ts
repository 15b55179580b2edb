// The messages of the commits that Armature makes. Unless a template says otherwise, they pass commitlint's
// conventional preset for any ID, title and outcome.
import { clip, oneLine } from '../../files/format.ts';
import type { Issue } from './issue.ts';

const LONGEST_LINE = 100;
const LONGEST_ID = 80;

const DEFAULT_TEMPLATE = 'feat({id}): {subject}\n\n{outcome}';
export const PLACEHOLDERS = ['{id}', '{type}', '{title}', '{subject}', '{outcome}'];

const PLACEHOLDER = /\{[^{}\n]*\}/g;

/** These give way when the first line is too long. */
const PROSE_PLACEHOLDER = /\{(?:title|subject|outcome)\}/g;

export function unknownPlaceholder(template: string): string | undefined {
  return template.match(PLACEHOLDER)?.find((name) => !PLACEHOLDERS.includes(name));
}

/** `Add` becomes `add`. A name such as `API` or `GitHub` would be spoilt by that, so it is quoted as code. */
function withoutCapital(word: string): string {
  const [first = '', ...rest] = word;
  if (!/\p{LC}/iu.test(first)) return word;
  const lowered = first.toLowerCase();
  // Letters that serve as signs, such as `ℂ` and `µ`, count as capitals whatever is done to them.
  const hasLowerCase = /^\p{Ll}/u.test(lowered) && lowered !== lowered.toUpperCase() && first !== 'µ';
  const isName = lowered !== first && /\p{Lu}/u.test(rest.join(''));
  return hasLowerCase && !isName ? lowered + rest.join('') : `\`${word}\``;
}

/** A title as a conventional subject: no capital at the start, and no full stop at the end. */
function subjectOf(title: string): string {
  const subject = oneLine(title)
    // A parser takes the last `): ` for the end of the scope.
    .replace(/\)!?: /g, ') - ')
    .replace(/[. ]+$/, '')
    .replace(/^[\p{L}\p{M}\p{N}]+/u, withoutCapital);
  return subject || 'untitled work';
}

/** Breaks a line at spaces, or anywhere in text that has none. */
function wrap(line: string): string[] {
  if (line.length <= LONGEST_LINE) return [line];
  const space = line.lastIndexOf(' ', LONGEST_LINE);
  const head = space > 0 ? line.slice(0, space) : line.slice(0, LONGEST_LINE).replace(/[\uD800-\uDBFF]$/, '');
  return [head, ...wrap(line.slice(head.length).trimStart())];
}

function fill(text: string, values: Record<string, string>): string {
  return text.replace(PLACEHOLDER, (name) => values[name] ?? name);
}

function fillHeader(header: string, values: Record<string, string>): string {
  const prose = header.match(PROSE_PLACEHOLDER) ?? [];
  const fixedLength = fill(header.replace(PROSE_PLACEHOLDER, ''), values).length;
  const room = Math.max(Math.floor((LONGEST_LINE - fixedLength) / prose.length), 2);
  const clipped = Object.fromEntries(prose.map((name) => [name, clip(values[name] ?? '', room)]));
  return fill(header, { ...values, ...clipped });
}

/** The message for an issue's work. `template` is the `commit_message` setting. */
export function workMessage(template: string, issue: Pick<Issue, 'id' | 'title' | 'type'>, outcome: string): string {
  const values = {
    '{id}': clip(issue.id, LONGEST_ID),
    '{type}': issue.type === 'bug' ? 'fix' : 'feat',
    '{title}': oneLine(issue.title),
    '{subject}': subjectOf(issue.title),
    '{outcome}': oneLine(outcome),
  };
  const [header = '', ...body] = (template.trim() || DEFAULT_TEMPLATE).split(/\r?\n/);
  return [fillHeader(header, values), ...body.flatMap((line) => wrap(fill(line, values)))].join('\n');
}

/** The message for a commit of the store's own files. */
export function storeMessage(what: string): string {
  return fillHeader('chore(armature): {subject}', { '{subject}': subjectOf(what) });
}
