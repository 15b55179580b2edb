import { ArmError, ReadError, reading } from '../../files/errors.ts';
import { slug, timestamp } from '../../files/format.ts';
import { asOptional } from '../../files/frontmatter.ts';
import { renderDocument } from '../../files/frontmatter-edit.ts';
import { randomName } from '../../files/hash.ts';
import { displayName } from '../model/actor.ts';
import { idKey } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import { type Dirs, STORE } from '../store/dirs.ts';
import { loadStore } from '../store/load-issues.ts';
import { loadRecords, type RecordKind, readRecord } from '../store/record-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { addLogEntry } from './note.ts';
import { inTransaction } from './transaction.ts';
import { writeStoreFile } from './write-change.ts';

export interface Decision {
  id: string;
  /** Absent from a decision for the whole project. */
  issue?: string;
  topic: string;
  choice: string;
  rationale?: string;
  supersedes?: string;
  file: string;
}

export const DECISIONS: RecordKind<Decision> = {
  folder: 'decisions',
  read({ fields }, id, file) {
    const [issue, topic, choice, rationale, supersedes] = ['issue', 'topic', 'choice', 'rationale', 'supersedes'].map(
      (key) => asOptional(fields[key]),
    );
    if (!topic || !choice) throw new ReadError('a decision needs `topic` and `choice`', 'Add both to the frontmatter.');
    return { id: asOptional(fields.id) ?? id, issue, topic, choice, rationale, supersedes, file };
  },
};

/** The decisions that no other supersedes. */
export function decisionsInForce(dirs: Dirs): Decision[] {
  const { records } = loadRecords(dirs, DECISIONS);
  const superseded = new Set(records.map((decision) => idKey(decision.supersedes ?? '')));
  return records.filter((decision) => !superseded.has(idKey(decision.id)));
}

export interface DecisionFilter {
  /** Only those recorded on this issue. */
  issue?: string;
  topic?: string;
}

const sameName = (a: string | undefined, b: string | undefined): boolean => idKey(a ?? '') === idKey(b ?? '');

/** The decisions in force, the project's and the issues' alike. */
export function listDecisions(ws: Workspace, { issue, topic }: DecisionFilter = {}): Decision[] {
  const id = issue === undefined ? undefined : getIssue(loadStore(ws.dirs), issue).id;
  return decisionsInForce(ws.dirs)
    .filter((decision) => id === undefined || sameName(decision.issue, id))
    .filter((decision) => topic === undefined || sameName(decision.topic, topic));
}

export function decisionText({ topic, choice, rationale }: Decision): string {
  return `${topic}: ${choice}${rationale ? `. Why: ${rationale}` : ''}`;
}

export type NewDecision = Pick<Decision, 'issue' | 'topic' | 'supersedes'>;

/** A new decision supersedes the one that it names, or else its topic's: the same issue's, or with no issue the project's. */
export function replaces({ issue, topic, supersedes }: NewDecision, other: Decision): boolean {
  return supersedes ? sameName(other.id, supersedes) : sameName(other.issue, issue) && sameName(other.topic, topic);
}

/** Records a decision, in place of the one that it `replaces`. */
export function addDecision(ws: Workspace, input: Omit<Decision, 'id' | 'file'>): Decision {
  const { topic, choice, rationale } = input;
  if (!topic?.trim() || !choice?.trim()) {
    throw new ArmError('usage', 'A decision needs a topic and a choice', 'Give `--topic TEXT --choice TEXT`.');
  }
  return inTransaction(ws, ({ store }) => {
    const issue = input.issue === undefined ? undefined : getIssue(store, input.issue);
    const earlier = decisionsInForce(ws.dirs).find((other) => replaces({ ...input, issue: issue?.id }, other));
    if (input.supersedes && !earlier) {
      throw new ArmError(
        'not-found',
        `No decision in force is called ${input.supersedes}`,
        'See `arm decision --list`.',
      );
    }
    const name = `${slug(topic, 30) || 'decision'}-${randomName(4)}`;
    const decision = { id: name, issue: issue?.id, topic, choice, rationale, supersedes: earlier?.id };
    const file = `${STORE}/decisions/${name}.md`;
    const text = renderDocument({ ...decision, by: displayName(ws.actor()), at: timestamp(ws.now()) }, '');
    reading(file, () => readRecord(DECISIONS, text, file));
    writeStoreFile(ws, file, undefined, text);
    if (issue) addLogEntry(ws, issue, `decided ${topic}: ${choice}`);
    return { ...decision, file };
  });
}
