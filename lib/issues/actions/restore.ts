import { join } from 'node:path';
import { ArmError } from '../../files/errors.ts';
import { randomName } from '../../files/hash.ts';
import { readText } from '../../files/text.ts';
import { writeText } from '../../files/write.ts';
import { isDisputed, isWaiting } from '../claims/lease.ts';
import { readDetail, updateLease } from '../claims/lease-files.ts';
import { resumeWork } from '../claims/lease-transitions.ts';
import { fileKey, runPath } from '../store/dirs.ts';
import { storePath, storeTextIfReadable } from '../store/store-files.ts';
import type { Workspace } from '../store/workspace.ts';
import { soleClaim } from './own-claims.ts';
import { inTransaction } from './transaction.ts';

/** Writes `text` over an issue's file, and keeps what was there under `run/`. Returns the path of that copy. */
export function putBack(ws: Workspace, file: string, text: string): string {
  const copy = runPath(ws.dirs, 'replaced', `${fileKey(file.replace(/^.*\/|\.md$/g, ''))}-${randomName(4)}.md`);
  const replaced = storeTextIfReadable(ws.dirs, file);
  writeText(copy, replaced ?? '');
  const encoding = replaced === undefined ? undefined : readText(join(ws.dirs.root, file))?.encoding;
  writeText(storePath(ws.dirs, file), text, encoding);
  return copy;
}

/** Undoes a shell's change that the rules refused, or ends a claim's wait here. Returns where the replaced text is kept. */
export function restore(ws: Workspace, id?: string): { id: string; copy: string } {
  return inTransaction(ws, (tracker) => {
    const claim = soleClaim(ws, tracker, id);
    const { accepted } = readDetail(ws.dirs, claim.id);
    if (!(isDisputed(claim) || isWaiting(claim)) || accepted === undefined) {
      throw new ArmError('refused', `The rules accept ${claim.id} as it is`, 'There is nothing to restore.');
    }
    const copy = putBack(ws, claim.file, accepted);
    updateLease(ws.dirs, claim.id, resumeWork);
    return { id: claim.id, copy };
  });
}
