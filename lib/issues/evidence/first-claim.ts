// What outlasts a claim, so that letting go of an issue and claiming it again hides nothing.
import { join } from 'node:path';
import { type Caveat, caveatIdentity } from '../../diff/caveat.ts';
import { type DiffCaveat, surplus } from '../../diff/source.ts';
import { readState, writeState } from '../../files/write.ts';
import type { LogEntry } from '../model/body.ts';
import { idKey } from '../model/issue.ts';
import { compileScope, covers } from '../model/scope.ts';
import { checksOf, loadConfig } from '../store/config.ts';
import { type Dirs, fileKey, runPath } from '../store/dirs.ts';
import { diffCaveats } from './diff-caveats.ts';
import type { ClaimSite, EarlierWork } from './earlier-work.ts';

/** This clone's record of how an issue began. Without it, the issue's keys and log have to do. */
export interface FirstClaim {
  base?: string;
  /** The issue's file at its first claim. */
  text?: string;
  /** The `check` setting then, as its file had it: a run's `--check` is no change to it. */
  checks?: string[];
  /** What was in the checkout, uncommitted, before a holder could have made it. */
  already?: DiffCaveat[];
  /** The files that the latest claim took in. They are its holder's, although they changed before it. */
  takenIn?: string[];
}

const recordName = (id: string): string => join('claims', `${fileKey(idKey(id))}.first`);

export function readFirstClaim(dirs: Dirs, id: string): FirstClaim {
  return readState<FirstClaim>(join(dirs.run, recordName(id))) ?? {};
}

export const wasClaimed = (log: LogEntry[]): boolean =>
  log.some(({ note, text }) => !note && text.startsWith('claimed'));

interface NewClaim extends ClaimSite {
  text: string;
  commands: string[];
  isFirst: boolean;
  /** The work changes hands, so what is in the checkout may be a holder's. */
  isTakeover: boolean;
  earlier?: EarlierWork;
}

/** The caveats that the checkout had before this claim: uncommitted, or committed since `base`. */
function caveatsBefore(claim: NewClaim, base: string | undefined, known: DiffCaveat[]): DiffCaveat[] {
  const { issue, repo, start, commands, isFirst, isTakeover } = claim;
  const patterns = compileScope(issue.scope);
  const isExcused = (path: string): boolean =>
    isFirst || !(issue.earlier_work?.includes(path) || (!isTakeover && covers(patterns, path)));
  const paths = isTakeover ? [] : Object.keys(start.dirty ?? {}).filter(isExcused);
  const uncommitted = start.base && paths.length ? diffCaveats(repo, { from: start.base, paths }, commands) : [];
  const committed = base === start.base ? [] : diffCaveats(repo, { from: base, to: start.base }, commands);
  return [
    ...known,
    ...surplus([...uncommitted, ...committed], known, caveatIdentity).filter(({ file }) => isExcused(file)),
  ];
}

/** `base` is where the claim's work begins, which is before `start` if it takes in commits. */
export function recordClaim(claim: NewClaim, base: string | undefined): void {
  const { ws, tracker, issue, text, commands, isFirst, isTakeover, earlier } = claim;
  const record: FirstClaim = isFirst ? { base, text } : readFirstClaim(ws.dirs, issue.id);
  const before = caveatsBefore(claim, base, record.already ?? []);
  const takenIn = [...(isTakeover ? (record.takenIn ?? []) : []), ...(earlier?.paths ?? [])];
  const brought = (earlier?.caveats?.(commands) ?? before).filter(({ file }) => earlier?.paths.includes(file));
  const others = brought.length ? tracker.store.issues.filter(({ id }) => id !== issue.id) : [];
  const answeredFor = others.flatMap((other) => other.caveats ?? []);
  const already = surplus<Caveat>(before, surplus<Caveat>(brought, answeredFor, caveatIdentity), caveatIdentity);
  const checks = checksOf(loadConfig(ws.dirs));
  writeState(runPath(ws.dirs, recordName(issue.id)), {
    checks,
    ...(!isTakeover && { text }),
    ...record,
    already,
    takenIn,
  });
}
