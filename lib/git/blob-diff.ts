import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { randomName } from '../files/hash.ts';
import { type Contents, DELETED } from './changes.ts';
import { git, gitList, type Repo } from './run.ts';

/** A patch from a commit or tree to these blobs, whose IDs may be short. `missing` names those that git lacks. */
export function diffToBlobs(repo: Repo, base: string, contents: Contents): { diff: string; missing: string[] } {
  const env = { GIT_INDEX_FILE: join(tmpdir(), `arm-index-${randomName(12)}`) };
  const present = Object.keys(contents).filter((path) => contents[path] !== DELETED);
  const input = present.map((path) => `${contents[path]}\n`).join('');
  const answers = gitList(repo, ['cat-file', '--batch-check'], { input, count: present.length });
  const blobs = new Map(present.map((path, at) => [path, /^(\w+) blob /.exec(answers[at] ?? '')?.[1]]));
  const modes = new Map(
    gitList(repo, ['ls-tree', '-r', '-z', base]).map((line) => [line.slice(line.indexOf('\t') + 1), line.slice(0, 6)]),
  );
  const entries = Object.keys(contents).map((path) => {
    if (!blobs.has(path)) return `0 ${'0'.repeat(base.length)}\t${path}\0`;
    return blobs.get(path) ? `${modes.get(path) ?? '100644'} ${blobs.get(path)}\t${path}\0` : '';
  });
  try {
    git(repo, ['read-tree', base], { env });
    git(repo, ['update-index', '-z', '--index-info'], { env, input: entries.join('') });
    const diff = git(repo, ['diff-index', '--cached', '--patch', '--find-renames', base, '--'], { env });
    return { diff, missing: present.filter((path) => !blobs.get(path)) };
  } finally {
    rmSync(env.GIT_INDEX_FILE, { force: true });
  }
}
