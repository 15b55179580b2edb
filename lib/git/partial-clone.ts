// A partial clone has its commits, and asks the remote for each file's content when that is first read.
import { FETCH_FLAGS, remoteGit } from './remote.ts';
import { gitList, gitSaysYes, type Repo } from './run.ts';

/** A treeless clone needs one round for the folders and one for the files. */
const ROUNDS = 2;

export function isPartial(repo: Repo): boolean {
  return gitSaysYes(repo, ['config', '--get-regexp', '^(remote\\..*\\.promisor|extensions\\.partialclone)$'], {
    no: 1,
  });
}

function missingObjects(repo: Repo, revisions: string[]): string[] {
  const listing = gitList(repo, ['rev-list', '--objects', '--no-walk', '--missing=print', ...revisions, '--']);
  return listing.flatMap((line) => (line.startsWith('?') ? line.slice(1) : []));
}

/**
 * Gets all files of a commit, a tree or a range at once, where git would make one call for each, with no time limit.
 * Returns git's words if the remote did not send them.
 */
export function fetchContents(repo: Repo, remote: string, ...revisions: string[]): string | undefined {
  if (!isPartial(repo)) return undefined;
  const args = ['fetch', ...FETCH_FLAGS, '--filter=blob:none', '--stdin', '--', remote];
  const settings = { 'fetch.negotiationAlgorithm': 'noop' };
  for (let round = 0; round < ROUNDS; round++) {
    const missing = missingObjects(repo, revisions);
    if (!missing.length) break;
    const result = remoteGit(repo, args, { settings, input: `${missing.join('\n')}\n` });
    if (!result.ok) return result.stderr;
  }
  return undefined;
}
