import assert from 'node:assert/strict';
import { test } from 'node:test';
import { backlog, HONEST } from '../support/backlog.ts';

const GIT = 'git -c protocol.file.allow=always';
const INIT = `${GIT} submodule update -q --init`;
const IN_LIBRARY = { scope: '[vendor/lib]', acceptance: '[{run: grep -q 42 vendor/lib/a.txt}]' };
const COMMIT = 'cd vendor/lib && echo 42 > a.txt && git commit -qam answer';

function withSubmodule(issues) {
  const r = backlog(issues);
  r.sh('git init -q ../lib && cd ../lib && echo 1 > a.txt && git add . && git commit -qm first');
  r.sh(`${GIT} submodule add -q '${r.path('../lib')}' vendor/lib`);
  r.commit('library');
  return r;
}

test("a worker's commit in a submodule reaches the main checkout's clone before its worktree goes", () => {
  const r = withSubmodule({ A: IN_LIBRARY });
  assert.match(r.ok('orchestrate', '--setup', INIT, '--command', COMMIT), /Push its branch task\/A-\w{7}/);
  r.sh(`git -C vendor/lib gc -q --prune=now && ${INIT}`);
  assert.deepEqual([r.read('vendor/lib/a.txt'), r.exists('.armature-worktrees/A')], ['42\n', false]);
});

test('an edit that is not committed in its submodule is not merged, and stays', () => {
  const r = withSubmodule({ A: IN_LIBRARY });
  r.fails(1, /A blocked/, 'orchestrate', '--retries', '0', '--setup', INIT, '--command', 'echo 42 > vendor/lib/a.txt');
  r.ok('transition', 'A', '--to', 'cancelled', '--reason', 'Not needed');
  assert.match(r.ok('cleanup'), /Kept .*vendor\/lib\/a.txt/);
});

test('no agent starts on a submodule that is empty in its worktree; other issues run', () => {
  const r = withSubmodule({ A: { ...IN_LIBRARY, scope: '[vendor/lib/a.txt]' }, B: {} });
  r.fails(1, /submodule vendor\/lib is empty/, 'orchestrate', '--command', `touch $OUT/$ARM_ISSUE; ${HONEST}`);
  assert.deepEqual([r.exists('../A'), r.show('B').status], [false, 'merged']);
});

test('cleanup removes a worktree with a clean submodule, and keeps each that holds work in one', () => {
  const aside = `${INIT} && cd vendor/lib && git switch -qc idea && git commit -qm idea --allow-empty && git checkout -q HEAD~`;
  const states = {
    BRANCH: aside,
    CLEAN: INIT,
    DEINIT: `${aside} && cd ../.. && git submodule deinit -q -f vendor/lib`,
    EMPTY: 'echo 1 > vendor/lib/notes.md',
    STASH: `${INIT} && cd vendor/lib && echo 2 > a.txt && git stash -q`,
  };
  const r = withSubmodule(
    Object.fromEntries(Object.keys(states).map((id) => [id, { status: 'cancelled', reason: 'Not needed' }])),
  );
  for (const [id, command] of Object.entries(states)) r.worktree(`task/${id}`).sh(command);
  const { removed, kept } = r.json('cleanup');
  assert.deepEqual(removed, [r.path('../task-CLEAN')]);
  assert.equal(kept.length, 4);
  for (const { path, reason } of kept) assert.match(reason, path.endsWith('EMPTY') ? /notes.md/ : /submodule commits/);
});
