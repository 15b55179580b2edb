// `arm verify --accept-failures`: lists the tests that fail without the work.

import { join } from 'node:path';
import { failingTests, NARROW_CHECK, noLongerFailing } from '../../checks/excuse.ts';
import { namesBeyond, parseKnownFailures, reviseKnownFailures, testsOf } from '../../checks/known-failures.ts';
import { type CommandResult, describeFailure } from '../../checks/run.ts';
import { inScratch, type Scratch } from '../../checks/scratch.ts';
import { ArmError } from '../../files/errors.ts';
import { writeText } from '../../files/write.ts';
import { changedBetween } from '../../git/history.ts';
import { isAncestor, resolveCommit } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import { roleInClaim } from '../claims/lease.ts';
import { readTracker } from '../claims/tracker.ts';
import { readWork } from '../evidence/read-work.ts';
import { forkPoint } from '../evidence/starting-points.ts';
import { getIssue } from '../model/issue-index.ts';
import { compileScope, covers, isBookkeeping } from '../model/scope.ts';
import { checksOf } from '../store/config.ts';
import { CONFIG, KNOWN_FAILURES } from '../store/dirs.ts';
import { readStoreFile } from '../store/store-files.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { withStore } from '../team/auto-commit.ts';
import { runChecks, type VerifyOptions } from './verify.ts';

export interface Acceptance {
  /** The commit that `check` ran on. */
  base: string;
  added: string[];
  removed: string[];
  /** They fail on `base`, but not before the commits that may be part of the work. */
  brokenByCommits: string[];
  /** Why the failures of a command could not be listed. */
  unknown: string[];
  warnings: string[];
}

/**
 * Where the work began. `earlier` is a commit before work that is already in `base`: an earlier claim's, or what was
 * committed on the branch with no claim.
 */
function beforeTheWork(ws: Workspace, id: string | undefined): { repo: Repo; base: string; earlier?: string } {
  const tracker = readTracker(ws);
  const claims = [...tracker.claims.values()];
  const held = claims.filter((claim) => roleInClaim(ws.actor(), claim) === 'holder');
  const named = id ?? (held.length === 1 ? held[0]?.id : undefined);
  const issue = named === undefined ? undefined : getIssue(tracker.store, named);
  const work = issue && readWork(ws, tracker, issue);
  const repo = repoOf(ws, work?.dir);
  const base = work ? work.start : ws.dirs.checkout && resolveCommit(repo, 'HEAD');
  if (!base)
    throw new ArmError(
      'refused',
      'There is no commit from before the work',
      `Use git, or write ${KNOWN_FAILURES} by hand.`,
    );
  const claimed = claims.map((claim) => getIssue(tracker.store, claim.id).base);
  const starts = issue ? [work?.base, issue.first_base] : [forkPoint(ws, repo, base), ...claimed];
  const patterns = compileScope(issue?.scope ?? ['**']);
  const isWork = (path: string): boolean =>
    !isBookkeeping(path) && (covers(patterns, path) || !!issue?.earlier_work?.includes(path));
  const [earlier] = starts
    .flatMap((start) => (start && resolveCommit(repo, start)) || [])
    .filter((start) => isAncestor(repo, start, base) && changedBetween(repo, start, base).some(isWork))
    .sort((a, b) => (isAncestor(repo, a, b) ? -1 : 1));
  return { repo, base, earlier };
}

/** Without an ID or a claim, the work is all that this branch and the checkout have changed. */
export async function acceptFailures(ws: Workspace, id?: string, options: VerifyOptions = {}): Promise<Acceptance> {
  const checks = checksOf(ws.config);
  if (!checks.length) throw new ArmError('refused', 'There is no check to run', `Set \`check\` in ${CONFIG}.`);
  const { repo, base, earlier } = beforeTheWork(ws, id);
  const unknown: string[] = [];
  const warnings: string[] = [];
  const run = async ({ dir, env, command }: Scratch, commands: string[]): Promise<CommandResult[]> => {
    const results = await runChecks({ ...ws, env }, dir, commands.map(command), options);
    if (results.some(({ ending }) => ending === 'interrupted'))
      throw new ArmError('refused', 'It was interrupted, and nothing was accepted', 'Run it again.');
    return results;
  };
  const setUp = async (scratch: Scratch): Promise<boolean> => {
    const failures = (await run(scratch, [ws.config.setup])).filter(({ passed }) => !passed);
    for (const { ending } of failures)
      warnings.push(`\`setup\` failed (${ending}), so what is installed here was used`);
    return !failures.length;
  };
  const checkAt = async (commit: string): Promise<CommandResult[]> => {
    const prepare = { commit, setUp: ws.config.setup ? setUp : undefined };
    const results = await inScratch(repo, prepare, (scratch) => run(scratch, checks));
    for (const result of results.filter((each) => each.unknown))
      unknown.push(
        `On ${commit.slice(0, 7)}, ${describeFailure(result)}\nIt cannot be accepted: ${result.unknown}. ${NARROW_CHECK}`,
      );
    return results;
  };

  const results = await checkAt(base);
  const failing = failingTests(results);
  const failedEarlier = earlier && failing.length ? failingTests(await checkAt(earlier)) : failing;
  return withStore(ws, () => {
    const file = readStoreFile(ws.dirs, KNOWN_FAILURES);
    const known = parseKnownFailures(file?.text ?? '');
    const listed = testsOf(known);
    const unlisted = namesBeyond(failing, listed);
    const notOld = namesBeyond(unlisted, namesBeyond(failedEarlier, listed));
    const added = namesBeyond(unlisted, notOld).sort();
    const removed = noLongerFailing(known, results);
    if (added.length || removed.length)
      writeText(
        join(ws.dirs.root, KNOWN_FAILURES),
        reviseKnownFailures(file?.text ?? '', added, removed),
        file?.encoding,
      );
    const brokenByCommits = unknown.length ? [] : notOld;
    return { base, added, removed: testsOf(removed), brokenByCommits, unknown, warnings };
  });
}
