import assert from 'node:assert/strict';
import { test } from 'node:test';
import { backlog, HONEST, statuses } from '../support/backlog.ts';

function withSecrets(issue = {}) {
  const r = backlog(
    { A: issue },
    { files: { '.gitignore': '.env\n*.key\nnode_modules\n', '.worktreeinclude': '.env\n' } },
  );
  for (const path of ['.env', 'api/.env', 'other.key', 'node_modules/x/.env']) r.write(path, 'secret\n');
  return r;
}

test('a worktree gets the ignored files that .worktreeinclude lists, and no others', () => {
  const r = withSecrets();
  r.ok('orchestrate', '--command', `git ls-files --others > $OUT/seen; ${HONEST}`);
  assert.equal(r.read('../seen'), '.env\napi/.env\n');
  assert.doesNotMatch(r.sh('git ls-files; git worktree list'), /\.env|task\/A/);
});

test('a copied file that the worker makes git see is not merged', () => {
  const r = withSecrets({ scope: '["**"]' });
  const worker = `: > .gitignore; ${HONEST}`;
  r.fails(1, /\.worktreeinclude lists \.env/, 'orchestrate', '--retries', '0', '--command', worker);
  assert.doesNotMatch(r.sh('git ls-files'), /\.env/);
});

for (const [cause, breakIt] of [
  [
    'smudge filter',
    'git config filter.x.clean cat; git config filter.x.smudge false; git config filter.x.required true; echo "a.cfg filter=x" > .git/info/attributes',
  ],
  [
    'no checkouts',
    `mkdir -p .git/hooks; cd .git/hooks; printf '#!/bin/sh\\necho no checkouts; exit 1' > post-checkout; chmod +x post-checkout`,
  ],
])
  test(`a worktree that cannot be made names the cause and leaves nothing: ${cause}`, () => {
    const r = backlog({ A: {} }, { files: { 'a.cfg': 'token\n' } });
    r.sh(breakIt);
    const { stopped, issues } = r.json('orchestrate', '--command', HONEST);
    assert.match(stopped, RegExp(cause));
    assert.deepEqual([issues[0].worktree, statuses(r)], [undefined, { A: 'open' }]);
    assert.doesNotMatch(r.sh('git branch; git worktree list'), /task\/A/);
  });

test('a run warns when its target is behind the fetched upstream', () => {
  const r = backlog({ A: {}, B: {} });
  r.sh('git branch up; git branch -q --set-upstream-to up');
  assert.doesNotMatch(r.ok('orchestrate', 'A', '--command', HONEST), /behind/);
  r.sh('git branch -f up $(git commit-tree -p up -m newer up^{tree})');
  assert.match(r.ok('orchestrate', 'B', '--command', HONEST), /work is behind up/);
});
