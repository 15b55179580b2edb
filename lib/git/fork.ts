import { getSetting } from './refs.ts';
import { gitList, type Repo } from './run.ts';

/** `https://host/owner/name.git`, `ssh://git@host:22/owner/name`, `git@host:owner/name.git` */
const HOSTED_URL = /^(?:(?:https?|ssh|git):\/\/[^/]+\/|[^/:]{2,}:\/?)([^/]+)\/[^/]+\/?$/;

const ownerInUrl = (url: string | undefined): string | undefined => HOSTED_URL.exec(url ?? '')?.[1];

/** Who owns the repository that a remote pushes to, if this clone also fetches from somebody else's. */
export function forkOwner(repo: Repo, remote: string): string | undefined {
  const ownerOf = (name: string, key: string): string | undefined =>
    ownerInUrl(getSetting(repo, `remote.${name}.${key}`));
  const owner = ownerOf(remote, 'pushurl') ?? ownerOf(remote, 'url');
  const remotes = gitList(repo, ['remote']);
  const owners = remotes.flatMap((name) => ownerOf(name, 'url') ?? []);
  return owners.some((other) => other.toLowerCase() !== owner?.toLowerCase()) ? owner : undefined;
}
