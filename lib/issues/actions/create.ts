import { CAVEAT_KINDS, type CaveatKind } from '../../diff/caveat.ts';
import { ArmError } from '../../files/errors.ts';
import { type Changes, renderDocument } from '../../files/frontmatter-edit.ts';
import { randomName } from '../../files/hash.ts';
import {
  type Criterion,
  ID_FIX,
  type Issue,
  type IssueType,
  isValidId,
  isWorkType,
  missingContract,
  type Priority,
  type Status,
} from '../model/issue.ts';
import { findIssue, isTaken, type Store } from '../model/issue-index.ts';
import { parseIssue, readChoice } from '../model/parse-issue.ts';
import { checkedDefer, type Triage, uniqueNames } from '../model/triage.ts';
import { ISSUES } from '../store/dirs.ts';
import type { Workspace } from '../store/workspace.ts';
import { inTransaction } from './transaction.ts';
import { judgeAndWrite } from './write-change.ts';

export interface NewIssue extends Triage {
  title: string;
  id?: string;
  type?: IssueType;
  priority?: Priority;
  parent?: string;
  blocked_by?: string[];
  scope?: string[];
  dod?: string;
  acceptance?: Criterion[];
  /** Kinds of caveat that it may finish with. */
  allow?: string[];
  sources?: string[];
  /** Markdown. */
  body?: string;
}

export const issueFile = (id: string): string => `${ISSUES}/${id}.md`;

export const filled = <T>(list: T[] | undefined): T[] | undefined => (list?.length ? list : undefined);

export function allowList(words: string[] = [], earlier?: CaveatKind[]): CaveatKind[] | undefined {
  const kinds = words.map((word) => {
    const kind = readChoice(word, CAVEAT_KINDS);
    if (kind) return kind;
    throw new ArmError('usage', `\`${word}\` is not a kind of caveat`, `Use one of: ${CAVEAT_KINDS.join(', ')}.`);
  });
  return kinds.length ? [...new Set([...(earlier ?? []), ...kinds])] : earlier;
}

export function renderIssue(id: string, status: Status, input: NewIssue, extra: Changes = {}): string {
  const fields: Changes = {
    id,
    title: input.title,
    type: input.type ?? 'task',
    status,
    priority: input.priority ?? 'medium',
    labels: filled(uniqueNames(input.labels ?? [])),
    assignee: input.assignee?.trim() || undefined,
    defer: checkedDefer(input.defer),
    parent: input.parent,
    blocked_by: filled(input.blocked_by),
    scope: filled(input.scope),
    dod: input.dod || undefined,
    acceptance: filled(input.acceptance),
    allow: allowList(input.allow),
    sources: filled(input.sources),
  };
  return renderDocument({ ...fields, ...extra }, input.body ?? '');
}

/** Random, so that clones never collide and no ID is reused. */
function freshId(store: Store, type: IssueType = 'task'): string {
  const id = `${type}-${randomName(store.outlines.length < 1000 ? 5 : 7)}`;
  return isTaken(store, id) ? freshId(store, type) : id;
}

/** A leaf without its contract becomes a draft; `missing` names what it lacks. */
export function createIssue(ws: Workspace, input: NewIssue, extra?: Changes): { issue: Issue; missing: string[] } {
  if (!input.title.trim()) throw new ArmError('usage', 'An issue needs a title', 'Give `--title TEXT`.');
  if (input.id !== undefined && !isValidId(input.id))
    throw new ArmError('usage', `\`${input.id}\` cannot be an ID`, ID_FIX);
  return inTransaction(ws, (tracker) => {
    const { store } = tracker;
    const id = input.id ?? freshId(store, input.type);
    if (isTaken(store, id))
      throw new ArmError('refused', `The ID ${id} is taken`, 'Pick another, or leave `--id` out.');
    const spelled = (other: string): string => findIssue(store, other)?.id ?? other;
    const linked = {
      ...input,
      parent: input.parent && spelled(input.parent),
      blocked_by: input.blocked_by?.map(spelled),
    };
    const file = issueFile(id);
    const draft = parseIssue(renderIssue(id, 'draft', linked), file);
    const missing = isWorkType(draft) ? missingContract(draft, ws.config) : [];
    const text = renderIssue(id, missing.length ? 'draft' : 'open', linked, extra);
    return { issue: judgeAndWrite(ws, tracker, { file, text, log: 'created' }), missing };
  });
}
