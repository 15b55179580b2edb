import { statSync } from 'node:fs';
import { join } from 'node:path';
import { slug } from '../../files/format.ts';
import { randomName } from '../../files/hash.ts';
import { load } from '../../files/packages.ts';
import { textOf } from '../../files/text.ts';
import { writeText } from '../../files/write.ts';
import { isLinked } from '../../git/checkout.ts';
import type { Dirs } from './dirs.ts';
import type { Workspace } from './workspace.ts';

export const BRANCH = '_armature';

/** The store is a worktree of its own branch. */
export function isDual(dirs: Dirs): boolean {
  return dirs.checkout !== undefined && isLinked(dirs.checkout.commonDir, dirs.store);
}

/** Claims are decided by a remote. */
export function isShared({ dirs, config }: Workspace): boolean {
  return config.remote !== '' && isDual(dirs);
}

/** Tells clones apart, also those of one git user. It lives in `.git`, so that it outlasts `run/`, and a copy of the folder gets a new one. */
export function cloneName({ checkout, root }: Dirs): string {
  const path = join(checkout?.commonDir ?? root, 'armature-clone');
  const folder = String(statSync(checkout?.commonDir ?? root).ino);
  const [known, knownFolder] = textOf(path, '').trim().split(' ');
  if (known && knownFolder === folder) return known;
  const name = `${slug(load('node:os').hostname(), 20) || 'clone'}-${randomName(5)}`;
  writeText(path, `${name} ${folder}\n`);
  return name;
}
