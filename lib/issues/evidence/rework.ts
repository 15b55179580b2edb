// Finished work that is reopened: how its files stood then, and which have changed since.
import { type Contents, changedPaths, contentsAt, hashFiles } from '../../git/changes.ts';
import { currentBranch, mergeBase, resolveCommit } from '../../git/refs.ts';
import type { Tracker } from '../claims/tracker.ts';
import { isCompanion } from '../model/companions.ts';
import { deliveryLine, pathIn } from '../model/delivery.ts';
import { commandsOf, type Issue } from '../model/issue.ts';
import { compileScope, covers, isBookkeeping } from '../model/scope.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { contentsIn, takeBaseline } from './baseline.ts';
import type { Work } from './read-work.ts';

/** As many as a delivery lists, which fit in the frontmatter. */
const MAX_FILES = 500;

function mayChange({ config }: Workspace, { scope }: Issue): (path: string) => boolean {
  const patterns = compileScope(scope.length ? scope : ['**']);
  return (path) => !isBookkeeping(path) && (covers(patterns, path) || isCompanion(config.companions, path));
}

export function reopeningKeys(
  ws: Workspace,
  tracker: Tracker,
  old: Issue,
): Pick<Issue, 'reopened_on' | 'reopened_with'> {
  const repo = repoOf(ws);
  const now = takeBaseline(ws, repo.dir, { isWork: mayChange(ws, old) });
  const reopened_on = now.base?.slice(0, 12);
  // Work that skipped the gate may be reopened only to pass it.
  const passedGate = !old.forced && commandsOf(old).every((command) => old.verified?.includes(command));
  if (!reopened_on || !passedGate || !old.delivered?.length) return { reopened_on, reopened_with: undefined };

  // Until work lands, a change to its files since `done` is a mend. After that, it is anybody's.
  const hasLanded = old.status === 'merged' || (currentBranch(repo) !== old.branch && tracker.isInMainCheckout(old));
  const paths = old.delivered.map(pathIn);
  const linesOf = (contents: Contents): string[] => Object.entries(contents).map((file) => deliveryLine(...file));
  const others = linesOf(now.dirty).filter((line) => !paths.includes(pathIn(line)));
  const lines = hasLanded ? linesOf(contentsIn(repo, now, paths)) : [...old.delivered, ...others];
  return { reopened_on, reopened_with: lines.slice(0, MAX_FILES) };
}

/** Under a claim or before it, committed or not, and by anybody. */
export function changedSinceReopening(ws: Workspace, issue: Issue, work: Work): Contents {
  const repo = repoOf(ws, work.dir);
  const { reopened_on, reopened_with: lines = [] } = issue;
  // The issue may have been reopened on another branch, or in another clone.
  const commit = reopened_on && resolveCommit(repo, reopened_on);
  const from = (commit && mergeBase(repo, 'HEAD', commit)) || work.base;
  const differing = changedPaths(repo, from).filter(mayChange(ws, issue));
  const now = hashFiles(repo, [...new Set([...differing, ...Object.keys(work.delivered), ...lines.map(pathIn)])]);
  // After `chmod +x`, git lists a file whose content is the same.
  const then = from ? contentsAt(repo, from, differing) : {};
  const changed = Object.entries(now).filter(
    ([path, content]) => !lines.includes(deliveryLine(path, content)) || then[path] === content,
  );
  return Object.fromEntries(changed);
}
