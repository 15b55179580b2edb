// An issue is edited in a copy, so that the store never holds a text which the rules have not accepted.
import { existsSync, readFileSync } from 'node:fs';
import { ArmError } from '../../files/errors.ts';
import { lineEnding, readText, toLf } from '../../files/text.ts';
import { remove, writeScratch } from '../../files/write.ts';
import { type Issue, idKey } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import { judge } from '../rules/judge.ts';
import { CONTRACT_KEYS } from '../rules/persons-decisions.ts';
import { type Change, differs } from '../rules/rule.ts';
import { fileKey, runPath } from '../store/dirs.ts';
import { loadStore } from '../store/load-issues.ts';
import type { Workspace } from '../store/workspace.ts';
import { mergeWithMarkers } from '../team/merge-file.ts';
import { describeAmendment } from './amend.ts';
import { buildChange, issueText } from './propose-change.ts';
import { inTransaction } from './transaction.ts';
import { refuse, writeChange } from './write-change.ts';

export interface EditCopy {
  id: string;
  /** The issue's own file. */
  file: string;
  /** Where the copy is. */
  path: string;
  /** The issue's text when the copy was made. */
  base: string;
  /** The copy is left from an edit that was not accepted. */
  resumed: boolean;
}

/** It outlives the copy, since an editor that did not wait may still save there. */
const basePath = (path: string): string => `${path}.base`;

/** A file that cannot be read as an issue is opened too, to be mended. */
export function openCopy(ws: Workspace, name: string, discard: boolean): EditCopy {
  const store = loadStore(ws.dirs);
  const broken = store.brokenById.get(idKey(name));
  const { id, file } = broken ? { id: broken.id, file: broken.finding.file } : getIssue(store, name);
  const path = runPath(ws.dirs, 'edits', `${fileKey(id)}.md`);
  // Read leniently, since a copy that was refused for its encoding must open again.
  const kept = discard || !existsSync(path) ? undefined : readFileSync(path, 'utf8');
  const keptBase = readText(basePath(path))?.text;
  if (kept?.trim() && keptBase !== undefined && kept !== keptBase)
    return { id, file, path, base: keptBase, resumed: true };
  const base = issueText(ws, { id, file });
  writeScratch(basePath(path), base);
  writeScratch(path, base);
  return { id, file, path, base, resumed: false };
}

/** Joins the edit to what happened to the issue meanwhile. A clash goes back into the copy, for the person to settle. */
function withLaterChanges({ id, path, base }: EditCopy, edited: string, current: string): string {
  if (current === base) return edited;
  const merged = mergeWithMarkers([toLf(base), toLf(edited), toLf(current)]);
  const text = merged.content.replaceAll('\n', lineEnding(current));
  // A finding's line is then a line of the copy.
  writeScratch(path, text);
  writeScratch(basePath(path), current);
  if (!merged.conflicted) return text;
  const fix = 'Both versions stand between <<<<<<< and >>>>>>>, yours first. Keep what is right.';
  throw new ArmError('refused', `${id} changed meanwhile, in lines that you edited too`, fix);
}

/** A change to the contract is logged, as `arm amend` logs it. */
function amendments({ before, after: { issue } }: Change): string | undefined {
  const old = before?.issue;
  if (old?.status !== issue.status) return undefined;
  const keys = CONTRACT_KEYS.filter((key) => differs(old[key], issue[key]));
  return keys.length
    ? `amended ${keys.map((key) => describeAmendment(key, old[key], issue[key])).join('; ')}`
    : undefined;
}

/** Judges the copy and writes it to the issue. Undefined if it was not changed. When this throws, the copy stays. */
export function submitCopy(ws: Workspace, copy: EditCopy): Issue | undefined {
  const edited = readText(copy.path)?.text ?? copy.base;
  const write = (): Issue =>
    inTransaction(ws, (tracker) => {
      const current = issueText(ws, copy);
      const text = withLaterChanges(copy, edited, current);
      const proposal = { file: copy.file, current, text, permit: { byEdit: true } };
      const change = buildChange(ws, tracker, proposal);
      const findings = judge(change);
      if (findings.length) refuse(findings);
      return writeChange(ws, change, { ...proposal, log: amendments(change) });
    });
  const issue = edited === copy.base ? undefined : write();
  remove(copy.path);
  return issue;
}
