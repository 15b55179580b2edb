// The first release left every other frontmatter key to the user. So a key that Armature has added since may already
// say something else, as in `caveats: Never on Fridays`. That value stays, and Armature's goes under `arm_caveats`.

import { readCaveat } from '../../diff/caveat.ts';
import { asList, asOptional, asText, type Fields } from '../../files/frontmatter.ts';
import type { Changes } from '../../files/frontmatter-edit.ts';
import type { Value } from '../../files/yaml.ts';
import { isBoxName } from './boxes.ts';

type Shape = (value: Value | undefined, fields: Fields) => boolean;

const textLike = (pattern: RegExp) => (value?: Value) => typeof value === 'string' && pattern.test(value);
const listOf = (fits: (item: Value) => unknown) => (value?: Value) => Array.isArray(value) && value.every(fits);
const isCommit = textLike(/^[0-9a-f]{12}$/);
const isGroupCounts = textLike(/^\d+(\s+\d+){63}$/);

/** What Armature itself writes under each key. Every new key needs a row. */
const SHAPES: Record<string, Shape> = {
  allow: (value) => asList(value).every((word) => readCaveat(word)?.detail === ''),
  boxes: listOf((item) => isBoxName(asText(item))),
  caveats: listOf((item) => readCaveat(asText(item))),
  first_base: isCommit,
  earlier_work: (value, fields) => Array.isArray(value) && isCommit(fields.first_base),
  reopened_on: isCommit,
  reopened_with: (value, fields) => Array.isArray(value) && isCommit(fields.reopened_on),
  fingerprints: listOf(textLike(/^(added|removed):\w+ /)),
  delivered_total: (value, fields) => textLike(/^\d+ files$/)(value) && isGroupCounts(fields.delivered_groups),
  delivered_groups: isGroupCounts,
  landed: (value) => value === 'forced' || isCommit(value),
};

const LATER_KEYS = Object.keys(SHAPES);

export const prefixed = (key: string): string => `arm_${key}`;
export const PREFIXED_KEYS = LATER_KEYS.map(prefixed);

/** Whether a name that Armature uses has a value of the user's in this file. */
export function isUsersKey(fields: Fields, key: string): boolean {
  if (!LATER_KEYS.includes(key) || asOptional(fields[key]) === undefined) return false;
  return prefixed(key) in fields || !SHAPES[key]?.(fields[key], fields);
}

/** The fields with Armature's values under their plain names, and without the user's that share one. */
export function ourFields(fields: Fields): Fields {
  const moved = LATER_KEYS.filter((key) => prefixed(key) in fields || isUsersKey(fields, key));
  return moved.length ? { ...fields, ...Object.fromEntries(moved.map((key) => [key, fields[prefixed(key)]])) } : fields;
}

/**
 * The changes under the names that this file has room for. Beside one key of the user's, every new key gets the prefix:
 * a plain `first_base` would make the user's `earlier_work` look like Armature's.
 */
export function besideUsersKeys(fields: Fields, changes: Changes): Changes {
  const isShared = LATER_KEYS.some((key) => isUsersKey(fields, key));
  const needsPrefix = (key: string): boolean =>
    prefixed(key) in fields || isUsersKey(fields, key) || (isShared && !(key in fields));
  const nameOf = (key: string): string => (LATER_KEYS.includes(key) && needsPrefix(key) ? prefixed(key) : key);
  return Object.fromEntries(Object.entries(changes).map(([key, value]) => [nameOf(key), value]));
}
