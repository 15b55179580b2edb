import { join } from 'node:path';
import { remove } from '../../files/write.ts';
import { type Issue, idKey } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import type { Workspace } from '../store/workspace.ts';
import { withKeys } from './propose-change.ts';
import { citing, getSource } from './sources.ts';
import { inTransaction } from './transaction.ts';
import { judgeAndWrite } from './write-change.ts';

/** Every ID is looked up before any issue is written. */
export function linkSource(ws: Workspace, ids: string[], sourceId: string): Issue[] {
  return inTransaction(ws, (tracker) => {
    const { id } = getSource(ws.dirs, sourceId);
    return ids
      .map((each) => getIssue(tracker.store, each))
      .map((issue) => {
        const { sources = [] } = issue;
        if (sources.some((other) => idKey(other) === idKey(id))) return issue;
        return judgeAndWrite(ws, tracker, {
          ...withKeys(ws, issue, { sources: [...sources, id] }),
          log: `cites ${id}`,
        });
      });
  });
}

export function acceptCitation(ws: Workspace, ids: string[], rationale = 'No source applies'): Issue[] {
  return inTransaction(ws, (tracker) =>
    ids
      .map((id) => getIssue(tracker.store, id))
      .map((issue) => {
        if (issue.citation_accepted === rationale) return issue;
        const log = `accepted without a source: ${rationale}`;
        return judgeAndWrite(ws, tracker, { ...withKeys(ws, issue, { citation_accepted: rationale }), log });
      }),
  );
}

/** Also takes it out of the issues that cite it, whose logs keep its address. Returns those issues. */
export function removeSource(ws: Workspace, id: string): Issue[] {
  return inTransaction(ws, (tracker) => {
    const source = getSource(ws.dirs, id);
    const issues = citing(tracker.store, source).map((issue) => {
      const sources = issue.sources?.filter((other) => idKey(other) !== idKey(id));
      const log = `no longer cites ${source.id} (${source.url}), which was removed`;
      return judgeAndWrite(ws, tracker, {
        ...withKeys(ws, issue, { sources: sources?.length ? sources : undefined }),
        log,
      });
    });
    remove(join(ws.dirs.root, source.file));
    return issues;
  });
}
