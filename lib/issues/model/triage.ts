// The three keys that say whose work an issue is and when: `labels`, `assignee` and `defer`.

import { ArmError } from '../../files/errors.ts';
import { asList, asOptional, type Fields, splitList } from '../../files/frontmatter.ts';
import type { Value } from '../../files/yaml.ts';
import { nameKey } from './names.ts';
import { isDay, isoDate } from './typed-date.ts';

export const TRIAGE_KEYS = ['labels', 'assignee', 'defer'] as const;

export type TriageKey = (typeof TRIAGE_KEYS)[number];

export interface Triage {
  labels?: string[];
  /** Who is meant to do it. It reserves nothing: only a claim does. */
  assignee?: string;
  /** The date, or date and time, before which it is not ready. */
  defer?: string;
}

/** What each key must hold to have a meaning. */
export const TRIAGE_SHAPES: Record<TriageKey, string> = {
  labels: 'a list of names',
  assignee: 'a name',
  defer: 'a date such as 2027-03-01',
};

/** `2027-03-01`, `2027-03-01 09:00`, `2027-03-01T09:00:00.5+02:00` */
const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;

/** When a `defer` ends, or undefined if it is no date. Without a zone it is local time. */
function deferEnd(text: string): number | undefined {
  const [, day, time = '00:00', zone = ''] = DATE_AND_TIME.exec(text) ?? [];
  if (!day || !isDay(day)) return undefined;
  const end = Date.parse(`${day}T${time}${zone}`);
  return Number.isNaN(end) ? undefined : end;
}

/** The text as it is, or in ISO form if it was typed in another. Undefined if it is no date. */
function readDefer(text: string): string | undefined {
  return [text, isoDate(text) ?? ''].find((date) => deferEnd(date) !== undefined);
}

/** A `defer` that is about to be written. Empty text means none. */
export function checkedDefer(text = ''): string | undefined {
  const date = text.trim();
  if (!date || readDefer(date)) return readDefer(date);
  const fix = 'Give the year, month and day, as in `--defer 2027-03-01` or `--defer 2027-03-01T09:00`.';
  throw new ArmError('usage', `\`${date}\` is not a date to defer to`, fix);
}

export function isDeferred({ defer }: Triage, now: number): boolean {
  return defer !== undefined && now < (deferEnd(defer) ?? now);
}

export function isSameName(a: string, b: string): boolean {
  return nameKey(a) === nameKey(b);
}

export function uniqueNames(names: string[]): string[] {
  const given = names.flatMap((name) => asOptional(name) ?? []);
  return given.filter((name, at) => given.findIndex((other) => isSameName(name, other)) === at);
}

/** Several people may share an issue, as `ana, bo`. The empty name asks for an issue that has nobody. */
export function isAssignedTo({ assignee = '' }: Triage, name: string): boolean {
  return [assignee, ...splitList(assignee)].some((each) => isSameName(each, name));
}

export function hasShape(key: TriageKey, value: Value | undefined): boolean {
  if (asOptional(value) === undefined) return true;
  if (key === 'defer') return typeof value === 'string' && readDefer(value.trim()) !== undefined;
  return [value].flat().every((item) => item === null || typeof item === 'string');
}

/** A store may use these keys for something of its own. Such a value is set apart as text, and never overwritten. */
export function readTriage(fields: Fields): Triage & { ignored?: Partial<Record<TriageKey, string>> } {
  const read: ReturnType<typeof readTriage> = {};
  for (const key of TRIAGE_KEYS) {
    const text = asOptional(fields[key]);
    if (text === undefined) continue;
    if (!hasShape(key, fields[key])) read.ignored = { ...read.ignored, [key]: text };
    else if (key === 'labels') read.labels = asList(fields.labels);
    else read[key] = key === 'defer' ? readDefer(text) : text;
  }
  return read;
}
