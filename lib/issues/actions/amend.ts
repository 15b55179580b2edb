import { ArmError } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { asList, asText, parseDocument } from '../../files/frontmatter.ts';
import type { Changes } from '../../files/frontmatter-edit.ts';
import type { Value } from '../../files/yaml.ts';
import { isDisputed } from '../claims/lease.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { type Criterion, criterionText, type Issue, type IssueType, type Priority } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import { besideUsersKeys } from '../model/later-keys.ts';
import { readCriterion } from '../model/parse-issue.ts';
import { scopeFault, scopePath } from '../model/scope.ts';
import { checkedDefer, isSameName, TRIAGE_KEYS, TRIAGE_SHAPES, type Triage, uniqueNames } from '../model/triage.ts';
import { CONTRACT_KEYS } from '../rules/persons-decisions.ts';
import { differs } from '../rules/rule.ts';
import type { Workspace } from '../store/workspace.ts';
import { allowList, filled } from './create.ts';
import { issueText, withKeys } from './propose-change.ts';
import { inIssueTransaction } from './transaction.ts';
import { judgeAndWrite } from './write-change.ts';

export interface Amendment {
  title?: string;
  type?: IssueType;
  priority?: Priority;
  /** The empty string removes it. */
  parent?: string;
  /** Replaces every label. */
  labels?: string[];
  addLabels?: string[];
  removeLabels?: string[];
  /** The empty string removes it. */
  assignee?: string;
  /** A date. The empty string removes it. */
  defer?: string;
  dod?: string;
  /** Replaces the whole scope. */
  scope?: string[];
  addScope?: string[];
  removeScope?: string[];
  /** Replaces every criterion. */
  acceptance?: Criterion[];
  addAcceptance?: Criterion[];
  /** Each is the text or the command of a criterion. */
  removeAcceptance?: string[];
  /** Kinds of caveat to add to `allow`. */
  allow?: string[];
  /** Needed to change the contract of a claimed issue. */
  reason?: string;
}

export function without<T>(list: T[], names: string[], matches: (item: T, name: string) => boolean, what: string): T[] {
  const absent = names.find((name) => !list.some((item) => matches(item, name)));
  if (absent === undefined) return list.filter((item) => !names.some((name) => matches(item, name)));
  throw new ArmError('not-found', `\`${absent}\` is not in the ${what}`, 'See `arm show` for the exact text.');
}

function amendedTriage(issue: Issue, amendment: Amendment): Triage {
  const { labels, addLabels = [], removeLabels = [], assignee, defer } = amendment;
  const asked = { labels: labels ?? addLabels[0] ?? removeLabels[0], assignee, defer };
  const occupied = TRIAGE_KEYS.find((key) => asked[key] !== undefined && issue.ignored?.[key]);
  if (occupied) {
    throw new ArmError(
      'refused',
      `\`${occupied}\` of ${issue.id} holds "${issue.ignored?.[occupied]}", which is not ${TRIAGE_SHAPES[occupied]} and would be lost`,
      `In ${issue.file}, rename that key to keep its value, or delete it. Then try again.`,
    );
  }
  const kept = without(labels ?? issue.labels ?? [], removeLabels, isSameName, 'labels');
  return {
    ...(asked.labels !== undefined && { labels: filled(uniqueNames([...kept, ...addLabels])) }),
    ...(assignee !== undefined && { assignee: assignee.trim() || undefined }),
    ...(defer !== undefined && { defer: checkedDefer(defer) }),
  };
}

export function amendedKeys(issue: Issue, amendment: Amendment): Changes {
  const { addScope = [], removeScope = [], addAcceptance = [], removeAcceptance = [] } = amendment;
  const samePath = (a: string, b: string): boolean => scopePath(a) === scopePath(b);
  const scope = without(amendment.scope ?? issue.scope, removeScope, samePath, 'scope');
  for (const entry of addScope) if (!scope.some((other) => samePath(other, entry))) scope.push(entry);
  const isNamed = (item: Criterion, name: string): boolean =>
    criterionText(item) === name || (typeof item !== 'string' && item.run === name);
  const acceptance = without(amendment.acceptance ?? issue.acceptance, removeAcceptance, isNamed, 'acceptance');
  for (const item of addAcceptance) if (!acceptance.some((other) => !differs(other, item))) acceptance.push(item);
  const {
    title = issue.title,
    type = issue.type,
    priority = issue.priority,
    parent = issue.parent,
    dod = issue.dod,
  } = amendment;
  const contract = { dod: dod || undefined, scope, acceptance, allow: allowList(amendment.allow, issue.allow) };
  const wanted = {
    title,
    type,
    priority,
    parent: parent || undefined,
    ...amendedTriage(issue, amendment),
    ...contract,
  };
  return Object.fromEntries(Object.entries(wanted).filter(([key, value]) => differs(issue[key as keyof Issue], value)));
}

/** Items that stay are taken from the file, with whatever they hold that the model does not. */
function asWritten(ws: Workspace, issue: Issue, keys: Changes): Changes {
  const { fields } = parseDocument(issueText(ws, issue));
  const { acceptance, scope } = fields;
  const original = (item: Value): Value =>
    [acceptance ?? []].flat().find((raw) => !differs(readCriterion(raw), item)) ?? item;
  return {
    ...besideUsersKeys(fields, keys),
    ...(Array.isArray(keys.acceptance) && { acceptance: keys.acceptance.map(original) }),
    ...(Array.isArray(keys.scope) && { scope: [...keys.scope, ...asList(scope).filter(scopeFault)] }),
  };
}

export function describeAmendment(key: string, before: unknown, after: unknown): string {
  const items = (value: unknown): string[] => ((value ?? []) as Criterion[]).map(criterionText);
  if (!Array.isArray(after)) return `${key} "${asText(before as string)}" -> "${asText(after as string)}"`;
  const removed = items(before).filter((item) => !items(after).includes(item));
  const added = items(after).filter((item) => !items(before).includes(item));
  return `${key} ${some([...added.map((item) => `+${item}`), ...removed.map((item) => `-${item}`)], Infinity)}`;
}

/** It needs the store's lock. */
export function amendLocked(ws: Workspace, tracker: Tracker, issue: Issue, amendment: Amendment): Issue {
  const keys = amendedKeys(issue, amendment);
  if (!Object.keys(keys).length) return issue;
  const { reason } = amendment;
  const claim = claimOn(tracker, issue);
  if (isDisputed(claim)) {
    throw new ArmError(
      'refused',
      `${issue.id} has a change that the rules refused`,
      `Run \`arm restore ${issue.id}\` first.`,
    );
  }
  if (claim && !reason?.trim() && CONTRACT_KEYS.some((key) => key in keys)) {
    throw new ArmError(
      'usage',
      `${issue.id} is claimed, so a change to its contract needs a reason`,
      'Add `--reason TEXT`.',
    );
  }
  const parts = Object.entries(keys).map(([key, value]) => describeAmendment(key, issue[key as keyof Issue], value));
  const log = `amended ${parts.join('; ')}${reason ? `: ${reason}` : ''}`;
  return judgeAndWrite(ws, tracker, {
    ...withKeys(ws, issue, asWritten(ws, issue, keys)),
    permit: { amend: true },
    log,
  });
}

export function amend(ws: Workspace, id: string, amendment: Amendment): Issue {
  const work = (tracker: Tracker): Issue => amendLocked(ws, tracker, getIssue(tracker.store, id), amendment);
  return inIssueTransaction(ws, id, work, (issue) => ({ ...issue, ...amendedKeys(issue, amendment) }));
}
