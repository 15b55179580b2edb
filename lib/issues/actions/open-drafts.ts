import { refusal } from '../../files/errors.ts';
import { type Issue, idKey } from '../model/issue.ts';
import { ancestorsOf, getIssue, treeOf } from '../model/issue-index.ts';
import { ISSUE_RULES } from '../rules/at-rest.ts';
import { applyRules } from '../rules/rule.ts';
import type { Workspace } from '../store/workspace.ts';
import { buildChange, issueText, withKeys } from './propose-change.ts';
import { inTransaction } from './transaction.ts';
import { cycleFindings } from './validate.ts';
import { writeChange } from './write-change.ts';

/** Opens every draft of a tree, or none. `waiting` names the drafts above it that still hold it back. */
export function promoteTree(ws: Workspace, id: string): { promoted: string[]; waiting: string[] } {
  return inTransaction(ws, (tracker) => {
    const { store } = tracker;
    const root = getIssue(store, id);
    const tree = treeOf(store, root);
    const ids = new Set(tree.map((issue) => idKey(issue.id)));
    const files = new Set(tree.map((issue) => issue.file));
    const steps = tree
      .filter((issue) => issue.status === 'draft')
      .map((issue) => {
        const proposal = withKeys(ws, issue, { status: 'open' });
        return { proposal, change: buildChange(ws, tracker, proposal) };
      });
    const findings = [
      ...store.broken.filter(({ parent = '' }) => ids.has(idKey(parent))).map(({ finding }) => finding),
      ...steps.flatMap(({ change: { after } }) =>
        applyRules(ISSUE_RULES, [after.issue, tracker], after.issue.file, () => after.text),
      ),
      ...cycleFindings(tracker, (issue: Issue) => issueText(ws, issue)).filter(({ file }) => files.has(file)),
    ].filter(({ severity }) => severity === 'error');
    if (findings.length) throw refusal(findings);
    // The root goes last: until it is open nothing under it is ready, even if this is cut short.
    const promoted = steps
      .toReversed()
      .map(({ change, proposal }) => writeChange(ws, change, proposal).id)
      .reverse();
    return {
      promoted,
      waiting: ancestorsOf(store, root)
        .filter(({ status }) => status === 'draft')
        .map((issue) => issue.id),
    };
  });
}
