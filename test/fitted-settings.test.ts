import assert from 'node:assert/strict';
import { test } from 'node:test';
import { issueText, repo } from './support/repo.ts';

const manifest = (test, more = {}) => JSON.stringify({ scripts: { test }, ...more });
const fitted = (r) => r.json('init', '--yes', '--dry-run').settings;

test("the check and the set-up come from the project's files", () => {
  const node = { 'package.json': manifest('jest'), 'a.test.js': '' };
  const projects = [
    [{ ...node, 'package-lock.json': '' }, 'npm test', 'npm ci'],
    [{ ...node, 'package-lock.json': '', 'pnpm-lock.yaml': '' }, 'pnpm test', 'pnpm install --frozen-lockfile'],
    [{ ...node, 'bun.lock': '' }, 'bun run test', 'bun install --frozen-lockfile'],
    [{ 'package.json': manifest('jest', { packageManager: 'yarn@4.1.0' }), 'a.test.js': '' }, 'yarn test'],
    [{ 'package.json': manifest('echo "Error: no test specified" && exit 1') }],
    [{ 'package.json': '{', Makefile: 'test: build\n' }, 'make test'],
    [{ Makefile: 'test := 1\n' }],
    [{ 'Cargo.toml': '', 'tests/a.rs': '#[test]' }, 'cargo test --no-fail-fast'],
    [{ 'go.mod': '', 'go.sum': '', 'a_test.go': '' }, 'go test ./...', 'go mod download'],
    [{ 'tests/test_a.py': 'def test_a(): pass', 'uv.lock': 'name = "pytest"' }, 'uv run pytest', 'uv sync --frozen'],
  ];
  for (const [files, check, setup] of projects) {
    const found = fitted(repo({ init: false, git: false, files }));
    assert.deepEqual([found.check, found.setup], [check, setup]);
  }
});

test("the remote's default branch is protected, and none without a remote", () => {
  const r = repo({ init: false, branch: 'stable/2' });
  assert.deepEqual(fitted(r).protected_branches, []);
  r.sh('git clone -q . ../clone && git remote add origin ../nowhere');
  assert.deepEqual(fitted(r.in('../clone')).protected_branches, ['stable/2']);
  assert.equal(fitted(r).protected_branches, undefined, 'an unknown default leaves main and master protected');
});

test("--yes keeps the person's own settings, says what it chose and runs nothing", () => {
  const r = repo({ files: { 'package.json': manifest('touch ran') } });
  assert.equal(r.ws().config.check, '');
  r.config('# ours\nquick_issues: false\nprotected_branches: [live]\ncheck: ""');
  assert.match(r.ok('init', '--yes'), /check: npm test/);
  const { check, quick_issues, protected_branches, stop_gate } = r.ws().config;
  assert.deepEqual(
    [check, quick_issues, protected_branches, stop_gate],
    ['npm test', false, ['live'], 'until-steered'],
  );
  assert.match(r.read('.armature/config.md'), /# ours/);
  assert.equal(r.ok('init', '--yes').trim(), 'Armature is set up already.');
  assert.ok(!r.exists('ran'));
});

test('a quick issue is ready at once, and is held to the check, its outcome and its checkboxes', () => {
  const r = repo();
  r.config('quick_issues: true\ncheck: test -f fixed');
  r.ok('create', 'Fix the login bug', '--id', 'Q', '--body', 'Steps:\n\n- [ ] Reproduce it');
  assert.deepEqual([r.ready(), r.json('validate').findings], [['Q'], []]);
  const agent = r.agent();
  assert.equal(agent.edit(r.file('Q'), 'status: open', 'status: in-progress').deny, undefined);
  assert.equal(agent.write('src/login.js', '1').deny, undefined);
  const { deny } = agent.edit(r.file('Q'), 'status: in-progress', 'status: done');
  for (const rule of [/gate-outcome/, /gate-checklist/, /gate-verify/]) assert.match(deny, rule);
  const finish = 'arm tick Q Reproduce; arm transition Q --to done --outcome "Logins no longer loop"';
  assert.equal(agent.bash(finish).code, 1);
  agent.write('fixed', '');
  assert.equal(agent.bash(finish).code, 0);
  assert.match(r.text('Q'), / src\/login.js/);
});

test('a task with a parent still needs its contract, as does any task without the setting', () => {
  const r = repo();
  assert.equal(r.json('create', 'Fix the login bug').status, 'draft');
  r.config('quick_issues: true');
  r.issue('S', { type: 'story' });
  assert.equal(r.json('create', 'Fix the login bug', '--parent', 'S').status, 'draft');
  const bare = { scope: undefined, dod: undefined, acceptance: undefined };
  assert.equal(r.agent().write(r.file('Q'), issueText('Q', bare)).deny, undefined);
  assert.match(r.agent().edit(r.file('Q'), 'status: open', 'status: open\nparent: S').deny, /contract/);
});
