// The rulebook refuses a worker's commands and edits. What its shell does to a contract is put back here.

import { setFields } from '../../files/frontmatter-edit.ts';
import { lineEnding, splitLines } from '../../files/text.ts';
import { buildChange, issueText } from '../../issues/actions/propose-change.ts';
import { putBack } from '../../issues/actions/restore.ts';
import { inTransaction } from '../../issues/actions/transaction.ts';
import { writeChange } from '../../issues/actions/write-change.ts';
import { weakenings } from '../../issues/model/contract.ts';
import { commandsOf, isFinished } from '../../issues/model/issue.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { besideUsersKeys } from '../../issues/model/later-keys.ts';
import { CONTRACT_KEYS, concessions } from '../../issues/rules/persons-decisions.ts';
import { differs, readVersion, type Version } from '../../issues/rules/rule.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import type { Job } from './state.ts';

/** The text of each issue that has work left, by its ID. */
export type Contracts = Map<string, string>;

export function readContracts({ dirs }: Workspace): Contracts {
  const contracts: Contracts = new Map();
  for (const issue of loadStore(dirs).issues.filter((each) => !isFinished(each) && each.status !== 'draft')) {
    const text = storeTextIfReadable(dirs, issue.file);
    if (text !== undefined) contracts.set(issue.id, text);
  }
  return contracts;
}

/** The entries of a command, or of an edit that the person approved. */
const DECIDED = /^(?:amended|cancelled|put back)/;

/** A logged change is the person's, and stands. But a job is always held to the commands that it started with. */
function needsPuttingBack(job: Job, before: Version, after: Version): boolean {
  const kept = commandsOf(after.issue);
  if (before.issue.id === job.id) return commandsOf(before.issue).some((command) => !kept.includes(command));
  const entries = after.body().log.slice(before.body().log.length);
  return !entries.some(({ note, text }) => !note && DECIDED.test(text)) && concessions(before, after).length > 0;
}

/** Notes and claims made meanwhile stay. */
function withEarlierContract(before: Version, after: Version): string {
  const status = after.issue.status === 'cancelled' ? (['status', 'reason'] as const) : [];
  const changed = [...CONTRACT_KEYS, ...status].filter((key) => differs(before.issue[key], after.issue[key]));
  const boxes = weakenings(before, after).filter(({ key }) => key === 'checkbox');
  const lines = splitLines(after.text);
  lines.splice(after.document.bodyLine, 0, ...boxes.map(({ old }) => `- [ ] ${old}${lineEnding(after.text)}`));
  const earlier = Object.fromEntries(changed.map((key) => [key, before.issue[key]]));
  return setFields(lines.join(''), besideUsersKeys(after.document.fields, earlier));
}

/** Undoes what was weakened while a job's agent ran, and returns a sentence for each issue. */
export function putContractsBack(ws: Workspace, job: Job, contracts: Contracts): string[] {
  return inTransaction(ws, (tracker) =>
    [...contracts].flatMap(([id, earlier]) => {
      const issue = findIssue(tracker.store, id);
      if (!issue) return [];
      const { file } = issue;
      const current = issueText(ws, issue);
      if (current === earlier) return [];
      const [before, after] = [readVersion(earlier, file), readVersion(current, file)];
      if (!needsPuttingBack(job, before, after)) return [];

      const text = withEarlierContract(before, after);
      const copy = putBack(ws, file, text);
      const cause = `while the worker of ${job.id} ran, something ${concessions(before, after).join('; ')}`;
      const proposal = { file, current: text, text, log: `put back: ${cause}` };
      writeChange(ws, buildChange(ws, tracker, proposal), proposal);
      return `The contract of ${id} was put back: ${cause}. That text is kept in ${copy}.`;
    }),
  );
}
