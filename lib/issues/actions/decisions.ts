import { ArmError, ReadError, reading } from '../../files/errors.ts';
import { clip, oneLine, shellWord, slug, some, timestamp } from '../../files/format.ts';
import { asList, asOptional } from '../../files/frontmatter.ts';
import { renderDocument } from '../../files/frontmatter-edit.ts';
import { randomName } from '../../files/hash.ts';
import { displayName } from '../model/actor.ts';
import type { LogEntry } from '../model/body.ts';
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
  /** The others that it replaced, where a merge had left several in force on its topic. */
  also_supersedes?: string[];
  by?: string;
  at?: string;
  file: string;
}

export const DECISIONS: RecordKind<Decision> = {
  folder: 'decisions',
  read({ fields }, id, file) {
    const keys = ['issue', 'topic', 'choice', 'rationale', 'supersedes', 'by', 'at'];
    const [issue, topic, choice, rationale, supersedes, by, at] = keys.map((key) => asOptional(fields[key]));
    const also_supersedes = fields.also_supersedes ? asList(fields.also_supersedes) : undefined;
    if (!topic || !choice) throw new ReadError('a decision needs `topic` and `choice`', 'Add both to the frontmatter.');
    return {
      id: asOptional(fields.id) ?? id,
      issue,
      topic,
      choice,
      rationale,
      supersedes,
      also_supersedes,
      by,
      at,
      file,
    };
  },
};

/** Every decision, newest first. One that is superseded has its `successor`: the last of those that followed it. */
export function decisionHistory(dirs: Dirs): { decision: Decision; successor?: Decision }[] {
  const timeOf = ({ at = '' }: Decision): number => Date.parse(at) || 0;
  const decisions = loadRecords(dirs, DECISIONS).records.sort((a, b) => timeOf(b) - timeOf(a));
  const next = new Map<string, Decision>();
  for (const decision of decisions.toReversed())
    for (const id of [decision.supersedes ?? [], decision.also_supersedes ?? []].flat()) next.set(idKey(id), decision);
  return decisions.map((decision) => {
    // A set, since files edited by hand may supersede each other in a circle.
    const later = new Set<Decision>();
    for (let one = next.get(idKey(decision.id)); one && !later.has(one); one = next.get(idKey(one.id))) later.add(one);
    return { decision, successor: [...later].at(-1) };
  });
}

/** The decisions that no other supersedes, newest first. */
export function decisionsInForce(dirs: Dirs): Decision[] {
  return decisionHistory(dirs).flatMap(({ decision, successor }) => (successor ? [] : decision));
}

/** Each topic of the project or of an issue that has several decisions in force, as after a merge of two branches. */
export function decisionConflicts(dirs: Dirs): { file: string; message: string; command: string }[] {
  const byTopic = new Map<string, Decision[]>();
  for (const decision of decisionsInForce(dirs)) {
    const key = idKey(`${decision.issue ?? ''}\n${decision.topic}`);
    byTopic.set(key, [...(byTopic.get(key) ?? []), decision]);
  }
  return [...byTopic.values()].flatMap((rivals) => {
    const [newest] = rivals;
    if (!newest || rivals.length < 2) return [];
    const { issue, topic, file } = newest;
    const choices = some(rivals.map(({ choice }) => `"${clip(oneLine(choice), 60)}"`));
    return {
      file,
      message: `${rivals.length} decisions on ${oneLine(topic)} are in force${issue ? ` for ${issue}` : ''}: ${choices}`,
      command: `arm decision ${issue ? `${issue} ` : ''}--topic ${shellWord(topic)} --choice TEXT`,
    };
  });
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

/** It goes before a decision's text, where no clipping of a long line removes it. */
export function supersededMark(successor: Decision | undefined): string {
  return successor ? `[superseded by ${successor.id}: ${clip(oneLine(successor.choice), 60)}] ` : '';
}

const loggedText = ({ topic, choice }: Decision): string => `decided ${topic}: ${choice}`;

/** Marks the entries of an issue's log that record a decision which is superseded. */
export function withSuccessors(dirs: Dirs): (issue: string, log: LogEntry[]) => LogEntry[] {
  const key = (issue: string, text: string): string => `${idKey(issue)} ${oneLine(text)}`;
  const marks = new Map<string, string>();
  for (const { decision, successor } of decisionHistory(dirs)) {
    const logged = key(decision.issue ?? '', loggedText(decision));
    // A choice that was dropped and then made again is in force.
    if (!successor || !marks.has(logged)) marks.set(logged, supersededMark(successor));
  }
  return (issue, log) =>
    log.map((entry) => ({ ...entry, text: (marks.get(key(issue, entry.text)) ?? '') + entry.text }));
}

export type NewDecision = Pick<Decision, 'issue' | 'topic' | 'supersedes'>;

/** A new decision supersedes the one that it names, or else its topic's: the same issue's, or with no issue the project's. */
export function replaces({ issue, topic, supersedes }: NewDecision, other: Decision): boolean {
  return supersedes ? sameName(other.id, supersedes) : sameName(other.issue, issue) && sameName(other.topic, topic);
}

/** Records a decision, in place of those that it `replaces`. */
export function addDecision(ws: Workspace, input: Omit<Decision, 'id' | 'file'>): Decision {
  const { topic, choice, rationale } = input;
  if (!topic?.trim() || !choice?.trim()) {
    throw new ArmError('usage', 'A decision needs a topic and a choice', 'Give `--topic TEXT --choice TEXT`.');
  }
  return inTransaction(ws, ({ store }) => {
    const issue = input.issue === undefined ? undefined : getIssue(store, input.issue);
    const [earlier, ...rivals] = decisionsInForce(ws.dirs)
      .filter((other) => replaces({ ...input, issue: issue?.id }, other))
      .map(({ id }) => id);
    if (input.supersedes && !earlier) {
      throw new ArmError(
        'not-found',
        `No decision in force is called ${input.supersedes}`,
        'See `arm decision --list`.',
      );
    }
    const name = `${slug(topic, 30) || 'decision'}-${randomName(4)}`;
    const replaced = { supersedes: earlier, also_supersedes: rivals.length ? rivals : undefined };
    const made = { by: displayName(ws.actor()), at: timestamp(ws.now()) };
    const decision = { id: name, issue: issue?.id, topic, choice, rationale, ...replaced, ...made };
    const file = `${STORE}/decisions/${name}.md`;
    const text = renderDocument(decision, '');
    reading(file, () => readRecord(DECISIONS, text, file));
    writeStoreFile(ws, file, undefined, text);
    if (issue) addLogEntry(ws, issue, loggedText({ ...decision, file }));
    return { ...decision, file };
  });
}
