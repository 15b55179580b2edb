import { ArmError } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { diffToBlobs } from '../../git/blob-diff.ts';
import { hashFiles } from '../../git/changes.ts';
import { emptyTree } from '../../git/raw-diff.ts';
import { resolveCommit } from '../../git/refs.ts';
import { readDelivery } from '../claims/delivery-record.ts';
import type { Tracker } from '../claims/tracker.ts';
import { readWork } from '../evidence/read-work.ts';
import { type Issue, isDelivered } from '../model/issue.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';

/** An issue's change as a patch: a finished one's files as they were at `done`, and any other's as they are now. */
export function issueDiff(ws: Workspace, tracker: Tracker, issue: Issue): { diff: string; warnings: string[] } {
  if (!ws.dirs.checkout) throw new ArmError('refused', 'Without git there is no diff', 'Leave out --diff.');
  const work = issue.status === 'in-progress' ? readWork(ws, tracker, issue) : undefined;
  const repo = repoOf(ws, work?.dir);
  const start = issue.first_base ?? work?.base ?? issue.base;
  const base = start ? resolveCommit(repo, start) : emptyTree(repo);
  if (!base) throw new ArmError('not-found', `This clone lacks ${start}, where ${issue.id} began`, 'Run `git fetch`.');
  const delivered = isDelivered(issue) ? readDelivery(repo, issue).contents : {};
  const paths = [
    ...Object.keys({ ...delivered, ...work?.delivered }),
    ...(work?.outOfScope ?? []),
    ...(issue.earlier_work ?? []),
  ];
  // Hashing stores the blobs of uncommitted files, so that git can compare them.
  const onDisk = hashFiles(repo, [...new Set(paths)], true);
  const { diff, missing } = diffToBlobs(repo, base, { ...onDisk, ...delivered });
  const warnings = [
    ...(missing.length ? [`left out, since this clone lacks the version delivered: ${some(missing)}`] : []),
    ...(issue.delivered_total ? [`only a sample of its ${issue.delivered_total} is recorded and shown`] : []),
  ];
  return { diff, warnings };
}
