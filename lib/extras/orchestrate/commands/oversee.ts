import { type Commands, command, ISSUE_FLAG, optionalIssue, type Result } from '../../../cli/command.ts';
import { table } from '../../../cli/present.ts';
import { ArmError } from '../../../files/errors.ts';
import { slug } from '../../../files/format.ts';
import { resolveCommit } from '../../../git/refs.ts';
import { addWorktree, listWorktrees } from '../../../git/worktrees.ts';
import { taskBranch } from '../../../issues/actions/task-worktrees.ts';
import {
  listWorkstreams,
  proposeWorkstreams,
  saveWorkstreams,
  type Workstream,
} from '../../../issues/actions/workstreams.ts';
import { getIssue, isTaken } from '../../../issues/model/issue-index.ts';
import { loadStore } from '../../../issues/store/load-issues.ts';
import { repoOf } from '../../../issues/store/workspace.ts';
import { newWorktreePath } from '../../../issues/store/worktrees-folder.ts';
import { cleanUp } from '../cleanup.ts';
import { projectFiles } from '../go/discover.ts';

function streamsResult(workstreams: Workstream[], closing: string): Result {
  return {
    json: { workstreams },
    text: [...table(workstreams.map(({ name, paths }) => [name, paths.join(', ')])), closing].join('\n').trim(),
  };
}

export const commands: Commands = {
  cleanup: command({
    summary: "Remove stale locks, dead runs' state and claims, and finished worktrees",
    flags: {},
    example: 'arm cleanup',
    run({ ws }) {
      const { removed, kept } = cleanUp(ws());
      const lines = [
        ...removed.map((what) => `Removed ${what}.`),
        ...kept.map(({ path, reason }) => `Kept ${path}: ${reason}.`),
      ];
      return { json: { removed, kept }, text: lines.join('\n') || 'Nothing to clean up.' };
    },
  }),

  worktree: command({
    summary: 'Make a worktree for an issue or a workstream and print its path; with neither, list them',
    args: '[ID|WORKSTREAM]',
    flags: ISSUE_FLAG,
    example: 'arm worktree AUTH-T2',
    run(call) {
      const ws = call.ws();
      const name = optionalIssue(call);
      const worktrees = listWorktrees(repoOf(ws))
        .filter(({ missing }) => !missing)
        .map(({ dir, branch }) => ({ path: dir, branch }));
      if (name === undefined)
        return {
          json: { worktrees },
          text: table(worktrees.map(({ path, branch = '' }) => [branch, path])).join('\n'),
        };
      const store = loadStore(ws.dirs);
      const stream = !isTaken(store, name) && listWorkstreams(ws.dirs).some((each) => each.name === name);
      const folder = stream ? slug(name) : getIssue(store, name).id;
      const branch = stream ? `workstream/${folder}` : taskBranch(folder);
      const existing = worktrees.find((each) => each.branch === branch)?.path;
      const path = existing ?? newWorktreePath(ws, folder);
      if (!resolveCommit(repoOf(ws), 'HEAD'))
        throw new ArmError('refused', 'A worktree needs a commit to start from', 'Make a first commit.');
      if (!existing) addWorktree(repoOf(ws), path, branch, 'HEAD');
      return { json: { path, branch }, text: path };
    },
  }),

  workstreams: command({
    summary: 'List the workstreams and the paths that each owns',
    flags: {},
    example: 'arm workstreams',
    run({ ws }) {
      const streams = listWorkstreams(ws().dirs);
      return streamsResult(streams, streams.length ? '' : 'There are none. See `arm workstreams propose`.');
    },
  }),

  'workstreams propose': command({
    summary: 'Suggest workstreams from the folders of the repository',
    flags: { apply: { help: 'Write them to .armature/workstreams/' } },
    example: 'arm workstreams propose --apply',
    run({ ws, flags }) {
      const streams = proposeWorkstreams(projectFiles(ws()));
      if (flags.apply) saveWorkstreams(ws().dirs, streams);
      return streamsResult(streams, flags.apply ? 'Written to .armature/workstreams/.' : 'Add --apply to write them.');
    },
  }),
};
