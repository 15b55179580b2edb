import { ArmError, ReadError, reading } from '../../files/errors.ts';
import { slug, timestamp } from '../../files/format.ts';
import { asOptional } from '../../files/frontmatter.ts';
import { renderDocument } from '../../files/frontmatter-edit.ts';
import { randomName } from '../../files/hash.ts';
import { writeText } from '../../files/write.ts';
import { displayName } from '../model/actor.ts';
import { idKey } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import { type Dirs, STORE } from '../store/dirs.ts';
import { loadRecords, type RecordKind } from '../store/record-files.ts';
import { storePath } from '../store/store-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { addLogEntry } from './note.ts';
import { inTransaction } from './transaction.ts';

export interface Decision {
  id: string;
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

export type NewDecision = Pick<Decision, 'topic' | 'choice' | 'rationale' | 'supersedes'>;

/** A new decision on an issue's topic supersedes the one in force. */
export function addDecision(ws: Workspace, id: string, input: NewDecision): Decision {
  const { topic, choice, rationale } = input;
  if (!topic.trim() || !choice.trim()) {
    throw new ArmError('usage', 'A decision needs a topic and a choice', 'Give `--topic TEXT --choice TEXT`.');
  }
  return inTransaction(ws, ({ store }) => {
    const issue = getIssue(store, id);
    const inForce = decisionsInForce(ws.dirs);
    const earlier = inForce.find((other) =>
      input.supersedes
        ? other.id === input.supersedes
        : other.issue === issue.id && idKey(other.topic) === idKey(topic),
    );
    if (input.supersedes && !earlier) {
      throw new ArmError('not-found', `No decision in force is called ${input.supersedes}`, `See ${STORE}/decisions/.`);
    }
    const name = `${slug(topic, 30) || 'decision'}-${randomName(4)}`;
    const decision = { id: name, issue: issue.id, topic, choice, rationale, supersedes: earlier?.id };
    const file = `${STORE}/decisions/${name}.md`;
    const text = renderDocument({ ...decision, by: displayName(ws.actor()), at: timestamp(ws.now()) }, '');
    writeText(
      reading(file, () => storePath(ws.dirs, file)),
      text,
    );
    addLogEntry(ws, issue, `decided ${topic}: ${choice}`);
    return { ...decision, file };
  });
}
