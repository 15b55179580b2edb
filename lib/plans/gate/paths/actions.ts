// What a plan says will happen to a file.

export type Action = 'NEW' | 'MODIFY' | 'DELETE';

export interface Intent {
  action: Action;
  /** It is read from a description, such as "add a flag", and the plan cannot be held to it. */
  guessed?: boolean;
}

const ACTIONS: [Action, string][] = [
  ['NEW', 'new|created?|add(?:ed)?'],
  ['MODIFY', 'modif(?:y|ied)|edit(?:s|ed)?|updated?|changed?|rewrite|adapt'],
  ['DELETE', 'deleted?|removed?'],
];
const ANY_ACTION = ACTIONS.map(([, words]) => words).join('|');
const ACTION_WORD = RegExp(`\\b(?:${ANY_ACTION})\\b`, 'gi');
const ACTION_NAMES = ACTIONS.map(([action, words]) => ({ action, pattern: RegExp(`^(?:${words})$`, 'i') }));

const actionOf = (word = ''): Action | undefined => ACTION_NAMES.find(({ pattern }) => pattern.test(word))?.action;

export const IN_CAPITALS = /\b(?:NEW|CREATE|MODIFY|MODIFIED|DELETE)\b(?! [A-Z]{2,} )/;
/** `Create: `, `new file `, right before the path */
const BEFORE_PATH = RegExp(`\\b(${ANY_ACTION})\\b(?: files?)?\\W*$`, 'i');
/** ` (new)`, ` | modified |`, ` — delete`, after the path */
const SET_APART = RegExp(`(?:^|[|([:—–#←-])[\\s*]*(${ANY_ACTION})(?: file)?[\\s*]*(?:$|[|)\\]:,;—–-])`, 'i');
/** "Add `a.js` to the index" and "Remove `a.js` from the list" change something else. */
const MOVES_A_MENTION = /^[\s*]*(?:to|from|in|as|imports?|entry)\b/i;
/** What follows a path: `: add a flag`, `— refactors the parser` */
const DESCRIBES_EDIT =
  /^[\s*|:—–-]*(?:add|update|change|modify|edit|fix|extend|refactor|rename|replace|remove|move|rewrite|adapt)s?\b/i;
/** What follows a path: `— **new** module`, `(create if missing)` */
const DESCRIBES_CREATION = /^[^\p{L}]*(?:new|create)\b/iu;

/** The one action that some words name. "Create or modify" names none. */
function soleAction(text: string): Action | undefined {
  const actions = new Set(text.match(ACTION_WORD)?.map((word) => actionOf(word)));
  return actions.size === 1 ? [...actions][0] : undefined;
}

/** The action written beside a path. Capitals win, then a word before it, then one that stands apart after it. */
export function statedIntent(before: string, after: string): Intent | undefined {
  const capitals = actionOf(IN_CAPITALS.exec(`${before} ${after}`)?.[0]);
  if (capitals) return { action: capitals };
  const leading = actionOf(BEFORE_PATH.exec(before)?.[1]);
  if (leading) return { action: leading, guessed: !soleAction(before) || MOVES_A_MENTION.test(after) };
  const apart = actionOf(SET_APART.exec(after)?.[1]);
  return apart && { action: apart };
}

/** The action of a path with none beside it: that of its group, or else what its description suggests. */
export function impliedIntent(after: string, group: Intent | undefined): Intent | undefined {
  if (!group) return DESCRIBES_EDIT.test(after) ? { action: 'MODIFY', guessed: true } : undefined;
  return group.action !== 'NEW' && DESCRIBES_CREATION.test(after) ? { ...group, guessed: true } : group;
}

/** A label that is only about files and an action: `New files`, `Edits`, `To be modified (3)` */
const PLAIN_GROUP = RegExp(`^(?:[^\\p{L}]|files?|to|be|critical|key|existing|${ANY_ACTION})*$`, 'iu');

/** The action that a heading or label gives to the files under it. "Files changed" is also said of new files. */
export function groupIntent(label: string): Intent | undefined {
  const action = soleAction(label);
  return action && { action, guessed: !PLAIN_GROUP.test(label) || /\bchange/i.test(label) };
}
