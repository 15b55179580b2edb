// Our entries in `permissions.allow` of Claude Code's settings.
import { ReadError } from '../files/errors.ts';
import { isObject } from '../files/json.ts';
import { ALLOWED, ALLOWED_ALONE } from './command-permissions.ts';
import { MEND_SETTINGS_FIX, settingsIn, withoutEmpty, withValueAt } from './settings.ts';

/**
 * JSON has no comments, so a harmless rule marks where ours begin. A rule above it is the person's, even if we have
 * the same one. The file alone tells them apart, and so does every clone of a committed file.
 */
export const RULES_MARK = 'Bash(arm --version added-by-armature)';

const RULES = [
  ...ALLOWED.map((name) => `Bash(arm ${name} *)`),
  ...[...ALLOWED_ALONE, '--help'].map((name) => `Bash(arm ${name})`),
];

const LIST = ['permissions', 'allow'];

function allowList(text: string): string[] {
  const { permissions = {} } = settingsIn(text);
  const list = isObject(permissions) ? (permissions.allow ?? []) : undefined;
  if (Array.isArray(list) && list.every((rule) => typeof rule === 'string')) return list;
  throw new ReadError('`permissions.allow` must be a list of strings', MEND_SETTINGS_FIX);
}

export function withAllowRules(text: string): string {
  const present = allowList(text);
  const missing = [RULES_MARK, ...RULES].filter((rule) => !present.includes(rule));
  return missing.length ? withValueAt(text, LIST, [...present, ...missing]) : text;
}

export function withoutAllowRules(text: string): string {
  const present = text.includes(RULES_MARK) ? allowList(text) : [];
  const start = present.indexOf(RULES_MARK);
  if (start < 0) return text;
  const theirs = present.filter((rule, index) => index < start || !(rule === RULES_MARK || RULES.includes(rule)));
  return withoutEmpty(withValueAt(text, LIST, theirs.length ? theirs : undefined), 'permissions');
}
