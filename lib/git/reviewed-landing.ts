// Finds delivered work that a formatter or a reviewer has changed since.
import { type Contents, contentsAt, DELETED } from './changes.ts';
import { commitsBetween, type FileEdit, fileEdits, versionsIn } from './file-edits.ts';
import { type Fingerprint, fingerprintOf, parseFingerprint, shareShown } from './fingerprint.ts';
import { containsChange, MAX_VERSIONS, unlanded } from './landing.ts';
import { findBlobs } from './objects.ts';
import { gitList, literalPathspec, type Repo } from './run.ts';

export interface Delivery {
  contents: Contents;
  /** The commit that the work started from, if this clone has it. */
  base?: string;
  /** Stored fingerprints by path, for a clone that lacks the delivered blobs. */
  fingerprints: Record<string, string>;
  /** The file that records the delivery, and a pattern for its line that does. */
  record?: { file: string; line: string };
}

export interface DeliveredFile {
  path: string;
  original: string;
  delivered: string;
  fingerprint?: Fingerprint;
}

/** The share of a change that must be left, and the share that is enough beside other evidence. */
const MOST = 0.7;
export const TRACE = 0.5;

/** Two unrelated changes shorter than this can be mostly alike, so all of such a change must be left. */
const FEW_PHRASES = 12;

/** Each file's change, with a fingerprint of all of it where the blobs are here, and else the stored sample. */
export function deliveredFiles(repo: Repo, delivery: Delivery, paths: string[]): DeliveredFile[] {
  const { base, contents, fingerprints } = delivery;
  const originals = base ? contentsAt(repo, base, paths) : {};
  const files = paths.map((path) => ({
    path,
    original: originals[path] ?? DELETED,
    delivered: contents[path] ?? DELETED,
  }));
  const ids = files.flatMap(({ original, delivered }) => [original, delivered]).filter((id) => id !== DELETED);
  const blob = findBlobs(repo, ids);
  return files.map((file) => {
    const stored = parseFingerprint(fingerprints[file.path]);
    const after = blob(file.delivered);
    if (!after || (stored && !base)) return { ...file, fingerprint: stored };
    return { ...file, fingerprint: fingerprintOf(blob(file.original) ?? new Uint8Array(), after) };
  });
}

/** The versions that are the delivered one, or show enough of its change. */
export function versionsShowing(repo: Repo, file: DeliveredFile, versions: string[], share?: number): string[] {
  const { delivered, original, fingerprint } = file;
  const exact = versions.filter((version) => version.startsWith(delivered));
  if (!fingerprint) return exact;
  const needed = share ?? (fingerprint.phrases.length < FEW_PHRASES ? 1 : MOST);
  const changed = versions.filter((version) => version !== original && version !== DELETED);
  const candidates = [...new Set([...changed.slice(0, MAX_VERSIONS), ...changed.slice(-MAX_VERSIONS)])];
  const blob = findBlobs(repo, candidates);
  return [...new Set([...exact, ...candidates.filter((id) => shareShown(fingerprint, blob(id)) >= needed)])];
}

/** What commits made of some versions, step by step. Going back to the original ends the trail. */
function follow(edits: FileEdit[], from: string[], original: string): string[] {
  const reached = new Set(from);
  for (const version of reached) {
    for (const { before, after } of edits) if (before === version && after !== original) reached.add(after);
  }
  return [...reached].filter((version) => !from.includes(version));
}

/** `landed` are the file's versions on the target, and `elsewhere` its edits on other branches, deleted ones too. */
function survivedReview(repo: Repo, file: DeliveredFile, landed: string[], elsewhere: FileEdit[]): boolean {
  const { original } = file;
  const known = versionsIn(elsewhere);
  const exact = known.filter((version) => version.startsWith(file.delivered));
  // Without the delivered version in any commit, a commit hook has rewritten it.
  const committed = exact.length ? exact : versionsShowing(repo, file, known).slice(0, 1);
  const fixes = follow(elsewhere, committed, original);
  if (fixes.some((fix) => landed.includes(fix))) return true;

  // A step on the way to the delivery resembles it, yet is only a part of it.
  const backwards = elsewhere.map(({ before, after }) => ({ before: after, after: before }));
  const drafts = follow(backwards, exact, original);
  const finished = landed.filter((version) => !drafts.includes(version));
  if (versionsShowing(repo, file, finished).length) return true;

  const lastFix = fixes.at(-1);
  if (!lastFix) return false;
  return finished.slice(0, MAX_VERSIONS).some((version) => containsChange(repo, version, original, lastFix));
}

/** What the commit that brought the delivery's record changed. A squash brings the record and the work together. */
function editsBesideRecord(repo: Repo, { base, record }: Delivery, target: string): Map<string, FileEdit[]> {
  if (!record) return new Map();
  const search = ['log', '--format=%H', `-G${record.line}`, base ? `${base}..${target}` : target];
  const commit = gitList(repo, [...search, '--', literalPathspec(record.file)]).at(-1);
  return commit ? fileEdits(repo, ['-1', commit]) : new Map();
}

/** Of some files that never reached the commit `target` as delivered, those that did as reviewed. */
function landedChanged(repo: Repo, delivery: Delivery, target: string, paths: string[]): string[] {
  if (!paths.length) return [];
  const onTarget = fileEdits(repo, commitsBetween(delivery.base, target), paths);
  const touched = paths.filter((path) => onTarget.has(path));
  if (!touched.length) return [];
  const elsewhere = fileEdits(repo, ['--all', '--reflog', `^${target}`], touched);
  const besideRecord = editsBesideRecord(repo, delivery, target);
  const hasLanded = (file: DeliveredFile): boolean =>
    survivedReview(repo, file, versionsIn(onTarget.get(file.path)), elsewhere.get(file.path) ?? []) ||
    versionsShowing(repo, file, versionsIn(besideRecord.get(file.path)), TRACE).length > 0;
  return deliveredFiles(repo, delivery, touched).flatMap((file) => (hasLanded(file) ? file.path : []));
}

/** The delivered files that have reached the commit `target` only with changes, and those that have not at all. */
export function compareLanded(repo: Repo, delivery: Delivery, target: string): Record<'changed' | 'missing', string[]> {
  const differing = unlanded(repo, delivery.contents, delivery.base, target);
  const changed = landedChanged(repo, delivery, target, differing);
  return { changed, missing: differing.filter((path) => !changed.includes(path)) };
}

export function unlandedAfterReview(repo: Repo, delivery: Delivery, target: string): string[] {
  return compareLanded(repo, delivery, target).missing;
}
