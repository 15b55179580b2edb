import { parseDocument } from '../../files/frontmatter.ts';
import { DECISIONS } from '../../issues/actions/decisions.ts';
import { readGoals } from '../../issues/actions/goals.ts';
import { WORKSTREAMS } from '../../issues/actions/workstreams.ts';
import { readBody } from '../../issues/model/body.ts';
import { unreadFiles } from '../../issues/model/issue-index.ts';
import { isUsersKey } from '../../issues/model/later-keys.ts';
import { ISSUE_KEYS } from '../../issues/model/parse-issue.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { loadRecords } from '../../issues/store/record-files.ts';
import { SOURCES } from '../../issues/store/source-files.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import type { Workspace } from '../../issues/store/workspace.ts';

/** The whole store. A file that cannot be read is named under `unreadable`. */
export function exportStore({ dirs, config }: Workspace) {
  const store = loadStore(dirs);
  const [decisions, sources, workstreams] = [
    loadRecords(dirs, DECISIONS),
    loadRecords(dirs, SOURCES),
    loadRecords(dirs, WORKSTREAMS),
  ];
  const issues = store.issues.map((issue) => {
    const document = parseDocument(storeTextIfReadable(dirs, issue.file) ?? '');
    const { description, log } = readBody(document);
    const isExtra = (key: string): boolean => !ISSUE_KEYS.includes(key) || isUsersKey(document.fields, key);
    const extra = Object.fromEntries(Object.entries(document.fields).filter(([key]) => isExtra(key)));
    return { ...issue, extra, body: description, log };
  });
  return {
    format: config.format,
    issues,
    total: issues.length,
    decisions: decisions.records,
    sources: sources.records,
    workstreams: workstreams.records,
    goals: readGoals(dirs),
    unreadable: [...unreadFiles(store), ...decisions.findings, ...sources.findings, ...workstreams.findings],
  };
}
