// What would go wrong at a commit, found without making one on any branch.
import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { getSetting } from './refs.ts';
import { attemptGit, gitLookup, type Repo } from './run.ts';

const SIGNING_TIMEOUT = 60_000;

/** Git's words if it cannot name an author, or cannot sign as it is told to. */
export function whyCommitsFail(repo: Repo): string | undefined {
  const signs = gitLookup(repo, ['config', '--type=bool', 'commit.gpgSign'], { no: 1 }) === 'true';
  const args = ['commit-tree', ...(signs ? ['-S'] : []), '-m', 'trial', 'HEAD^{tree}'];
  const { ok, stderr } = attemptGit(repo, args, { timeout: SIGNING_TIMEOUT });
  return ok ? undefined : stderr || 'it ended without a word';
}

/** The hooks folder that git's settings name, if it is not there. Git then runs no hook, and says nothing. */
export function missingHooksFolder(repo: Repo): string | undefined {
  const folder = getSetting(repo, 'core.hooksPath');
  const isInCheckout = folder && !isAbsolute(folder) && !folder.startsWith('~');
  return isInCheckout && !existsSync(join(repo.dir, folder)) ? folder : undefined;
}
