import { join } from 'node:path';
import { remove } from '../../files/write.ts';
import { type Issue, idKey } from '../model/issue.ts';
import { getIssue } from '../model/issue-index.ts';
import type { Workspace } from '../store/workspace.ts';
import { citing, getSource } from './sources.ts';
import { transact } from './transaction.ts';
import { submit, withKeys } from './write-change.ts';

/** Every ID is looked up before any issue is written. */
export function linkSource(ws: Workspace, ids: string[], sourceId: string): Issue[] {
  return transact(ws, (tracker) => {
    const { id } = getSource(ws.place, sourceId);
    return ids
      .map((each) => getIssue(tracker.store, each))
      .map((issue) => {
        const { sources = [] } = issue;
        if (sources.some((other) => idKey(other) === idKey(id))) return issue;
        return submit(ws, tracker, { ...withKeys(ws, issue, { sources: [...sources, id] }), log: `cites ${id}` });
      });
  });
}

export function acceptCitation(ws: Workspace, ids: string[], rationale = 'No source applies'): Issue[] {
  return transact(ws, (tracker) =>
    ids
      .map((id) => getIssue(tracker.store, id))
      .map((issue) => {
        if (issue.citation_accepted === rationale) return issue;
        const log = `accepted without a source: ${rationale}`;
        return submit(ws, tracker, { ...withKeys(ws, issue, { citation_accepted: rationale }), log });
      }),
  );
}

/** Also takes it out of the issues that cite it, whose logs keep its address. Returns those issues. */
export function removeSource(ws: Workspace, id: string): Issue[] {
  return transact(ws, (tracker) => {
    const source = getSource(ws.place, id);
    const issues = citing(tracker.store, source).map((issue) => {
      const sources = issue.sources?.filter((other) => idKey(other) !== idKey(id));
      const log = `no longer cites ${source.id} (${source.url}), which was removed`;
      return submit(ws, tracker, { ...withKeys(ws, issue, { sources: sources?.length ? sources : undefined }), log });
    });
    remove(join(ws.place.root, source.file));
    return issues;
  });
}
