import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomName } from '../../files/hash.ts';
import { load } from '../../files/packages.ts';
import { slug } from '../../files/phrase.ts';
import { writeText } from '../../files/write.ts';
import { checkoutAt } from '../../git/checkout.ts';
import type { Place } from '../place.ts';
import type { Workspace } from '../workspace.ts';

export const BRANCH = '_armature';

/** The store is a worktree of its own branch. */
export function isDual(place: Place): boolean {
  return place.checkout !== undefined && checkoutAt(place.store)?.commonDir === place.checkout.commonDir;
}

/** Claims are decided by a remote. */
export function isShared({ place, config }: Workspace): boolean {
  return config.remote !== '' && isDual(place);
}

/** Tells clones apart, also those of one git user. It lives in `.git`, so that it outlasts `run/`. */
export function cloneName({ checkout, root }: Place): string {
  const path = join(checkout?.commonDir ?? root, 'armature-clone');
  if (!existsSync(path)) writeText(path, `${slug(load('node:os').hostname(), 20) || 'clone'}-${randomName(5)}\n`);
  return readFileSync(path, 'utf8').trim();
}
