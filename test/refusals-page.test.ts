import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fg from 'fast-glob';
import { PROJECT } from './support/repo.ts';

const read = (file) => readFileSync(join(PROJECT, file), 'utf8');
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, id]) => id);

test('every rule ID on the page of refusals is one that Armature prints', () => {
  // A hook's own refusals, such as `out-of-scope`, are not in the rulebook: their IDs stand in their messages.
  const hooks = fg.sync('lib/guard/**/*.ts', { cwd: PROJECT }).map(read).join('\n');
  const known = [
    ...captures(read('docs/rules.md'), /^\| `([a-z-]+)` \|/gm),
    ...captures(hooks, /Armature \[([a-z-]+)\]/g),
  ];
  const shown = captures(read('docs/refusals.md'), /\[([a-z-]+)\](?!\()/g);
  assert.ok(shown.length > 10);
  for (const id of shown) assert.ok(known.includes(id), id);
});

test('the page explains the refusals of an edit that no rule in the rulebook covers', () => {
  const page = read('docs/refusals.md');
  for (const id of ['require-claim', 'run-folder', 'stale-copy']) assert.ok(page.includes(`Armature [${id}]`), id);
});
