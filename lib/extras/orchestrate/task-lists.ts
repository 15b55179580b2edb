// Git takes ticks on neighbouring lines for a conflict. So a job's boxes are ticked last, in the merge queue, when
// its work is already on the target's tip.

import { join } from 'node:path';
import { findCheckboxes, withMark } from '../../files/markdown.ts';
import { readText, textOf, toLf } from '../../files/text.ts';
import { writeText } from '../../files/write.ts';
import { contentsAt } from '../../git/changes.ts';
import { commitPaths } from '../../git/commits.ts';
import { restoreFiles, trackedFiles } from '../../git/index-file.ts';
import { currentBranch } from '../../git/refs.ts';
import type { Repo } from '../../git/run.ts';
import { uncommitted } from '../../git/worktrees.ts';
import { taskBranch } from '../../issues/actions/task-worktrees.ts';
import { setBoxes } from '../../issues/actions/tick-boxes.ts';
import { listsOf } from '../../issues/model/boxes.ts';
import { workMessage } from '../../issues/model/commit-message.ts';
import type { Issue } from '../../issues/model/issue.ts';
import { repoOf } from '../../issues/store/workspace.ts';
import type { PassedWork } from './assess.ts';
import { tipOf } from './prepare-checkouts.ts';
import type { RunContext } from './run-context.ts';

const trackedLists = (repo: Repo, issue: Issue): string[] =>
  listsOf(issue).filter((file) => trackedFiles(repo, file).length);

function withoutMarks(text: string): string {
  const lines = toLf(text).split('\n');
  for (const box of findCheckboxes(lines)) lines[box.index] = withMark(lines[box.index] ?? '', box, ' ');
  return lines.join('\n');
}

/** Runs a step on the lists as committed. A worker's own ticks are dropped; any other edit is back afterwards. */
export function withListsAsCommitted<T>(repo: Repo, issue: Issue, step: () => T): T {
  const lists = trackedLists(repo, issue);
  const edited = lists.length ? uncommitted(repo, lists) : [];
  const texts = edited.map((file) => readText(join(repo.dir, file)));
  restoreFiles(repo, edited);
  const committed = edited.map((file) => withoutMarks(textOf(repo.dir, file)));
  try {
    return step();
  } finally {
    for (const [at, file] of edited.entries()) {
      const own = texts[at];
      if (own && withoutMarks(own.text) !== committed[at]) writeText(join(repo.dir, file), own.text, own.encoding);
    }
  }
}

/** The lists that no commit can tick: git does not track them, or the person's edit would stop the merge. */
export function looseLists({ ws, run }: RunContext, issue: Issue): string[] {
  const repo = repoOf(ws);
  const tracked = trackedLists(repo, issue);
  const edited = tracked.length && currentBranch(repo) === run.target ? uncommitted(repo, tracked) : [];
  return listsOf(issue).filter((file) => edited.includes(file) || (!tracked.includes(file) && textOf(repo.dir, file)));
}

/** Adds the ticks to the work's commit. No hook runs, since a formatter would change other lines of the list. */
export function withTicks(context: RunContext, issue: Issue, { work, commit }: PassedWork): PassedWork {
  const repo = repoOf(context.ws, work.dir);
  const loose = looseLists(context, issue);
  const lists = trackedLists(repo, issue).filter((file) => !loose.includes(file));
  // A task that only verifies has no commit to add to.
  const message = commit === work.base ? workMessage(context.ws.config.commit_message, issue, issue.title) : undefined;
  withListsAsCommitted(repo, issue, () => {
    setBoxes(work.dir, issue, true, lists);
    if (lists.length) commitPaths(repo, uncommitted(repo, lists), message);
  });
  if (!lists.length) return { work, commit };
  // A scope such as `specs/` makes the list part of the delivery, which must land as it is recorded.
  const ticked = contentsAt(
    repo,
    'HEAD',
    lists.filter((file) => file in work.delivered),
  );
  return {
    work: { ...work, delivered: { ...work.delivered, ...ticked } },
    commit: tipOf(context.ws, taskBranch(issue.id)),
  };
}
