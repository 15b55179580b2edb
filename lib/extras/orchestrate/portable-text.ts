import { relative } from 'node:path';
import { escapeRegExp } from '../../files/format.ts';
import type { Workspace } from '../../issues/store/workspace.ts';

/** `/home/ann/shop/` or `file:///home/ann/shop`, but neither `/home/ann/shop-2` nor `/mnt/home/ann/shop` */
function folderPattern(folder: string): RegExp {
  const literal = escapeRegExp(folder);
  return new RegExp(String.raw`(?:file://|(?<![\w./~-]))${literal}(?:([/\\])(?=\S)|(?![\w-]|\.\w))`, 'g');
}

/** For a file that is committed: paths in the worktree or the checkout become relative, and the home folder `~`. */
export function portableText({ dirs, env }: Workspace, text: string, worktree?: string): string {
  const home = env.HOME ?? env.USERPROFILE;
  let portable = text;
  if (worktree)
    portable = portable.replace(folderPattern(worktree), (_, slash) => (slash ? '' : relative(dirs.root, worktree)));
  portable = portable.replace(folderPattern(dirs.root), (_, slash) => (slash ? '' : '.'));
  return home && home.length > 1 ? portable.replace(folderPattern(home), '~$1') : portable;
}
