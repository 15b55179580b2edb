// What outlasts a claim, so that letting go of an issue and claiming it again hides nothing.
import { join } from 'node:path';
import type { Caveat } from '../../diff/caveat.ts';
import { readState, writeState } from '../../files/write.ts';
import type { LogEntry } from '../model/body.ts';
import { type Issue, idKey } from '../model/issue.ts';
import { compileScope, covers } from '../model/scope.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { diffCaveats } from './diff-caveats.ts';
import type { Baseline } from './starting-points.ts';

/** This clone's record of how an issue began. Without it, the issue's keys and log have to do. */
export interface FirstClaim {
  base?: string;
  /** The issue's file at its first claim. */
  text?: string;
  /** What was in the checkout, uncommitted, before a holder could have made it. */
  already?: Caveat[];
}

const recordName = (id: string): string => join('claims', `${fileKey(idKey(id))}.first`);

export function readFirstClaim(dirs: Dirs, id: string): FirstClaim {
  return readState<FirstClaim>(join(dirs.run, recordName(id))) ?? {};
}

export const wasClaimed = (log: LogEntry[]): boolean =>
  log.some(({ note, text }) => !note && text.startsWith('claimed'));

interface NewClaim extends Partial<Baseline> {
  issue: Issue;
  text: string;
  dir: string;
  commands: string[];
  isFirst: boolean;
}

export function recordClaim(ws: Workspace, claim: NewClaim): void {
  const { issue, text, base, isFirst } = claim;
  const record = isFirst ? { base, text } : { text, ...readFirstClaim(ws.dirs, issue.id) };
  const patterns = compileScope(issue.scope);
  const isEarlierWork = (path: string): boolean =>
    covers(patterns, path) || issue.earlier_work?.includes(path) === true;
  const paths = Object.keys(claim.dirtyAtClaim ?? {}).filter((path) => isFirst || !isEarlierWork(path));
  const found = base && paths.length ? diffCaveats(repoOf(ws, claim.dir), { from: base, paths }, claim.commands) : [];
  const already = [...(isFirst ? [] : (readFirstClaim(ws.dirs, issue.id).already ?? [])), ...found];
  writeState(runPath(ws.dirs, recordName(issue.id)), { ...record, already });
}
