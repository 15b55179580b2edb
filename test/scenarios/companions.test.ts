import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isCompanion } from '../../lib/issues/model/companions.ts';
import { repo } from '../support/repo.ts';

const FINISH = 'arm transition A --to done --outcome "A returns its value"';

function fittedRepo() {
  const r = repo({ init: false });
  r.ok('init', '--yes');
  r.issue('A', { acceptance: '[{run: test -f src/A.js}]' });
  r.commit();
  return r;
}

function working(r) {
  const agent = r.agent();
  agent.bash('arm claim A');
  agent.write('src/A.js', '1');
  return agent;
}

test('tests, docs and lock files are companions; source, manifests, CI and instructions are not, at any depth', () => {
  const { companions } = fittedRepo().ws().config;
  const yes = `test/a.js a.test.ts a_test.go test_a.py a_spec.rb __snapshots__/a.snap README.md docs/a.png CHANGELOG
    CHANGES.txt yarn.lock go.sum package-lock.json`;
  const never = `package.json requirements-dev.txt requirements/dev.txt Cargo.toml CLAUDE.md CLAUDE.local.md AGENTS.md
    GEMINI.md .claude/commands/a.md .cursor/rules/a.md .github/a.md skills/a/notes.md SKILL.md .gitlab-ci.yml`;
  const everywhere = (list) => list.split(/\s+/).flatMap((file) => [file, `packages/a/${file}`]);
  for (const file of everywhere(yes)) assert.ok(isCompanion(companions, file), file);
  for (const file of everywhere('latest.js contest/a.js lock.ts history.ts'))
    assert.ok(!isCompanion(companions, file), file);
  for (const file of everywhere(never))
    assert.ok(!isCompanion(['**'], file) && !isCompanion(companions, `docs/${file}`), file);
  assert.ok(!isCompanion(['docs/', '!docs/api/'], 'docs/api/a.html'));
});

test("a companion joins the receipt and the delivery, and the person's earlier edit does not", () => {
  const r = fittedRepo();
  r.write('README.md', 'Mine\n');
  const agent = working(r);
  assert.equal(agent.write('test/A.test.js', '1').deny, undefined);
  assert.equal(agent.bash('arm verify A').code, 0);
  agent.write('test/A.test.js', '2');
  const { deny } = agent.edit(r.file('A'), 'status: in-progress', 'status: done\noutcome: A returns its value');
  assert.match(deny, /changed since it was verified/);
  assert.equal(agent.bash(FINISH).code, 0);
  assert.match(r.text('A'), / test\/A.test.js/);
  assert.doesNotMatch(r.text('A'), /README/);
});

test('a stray change is still caught, by the hook and by the gate', () => {
  const agent = working(fittedRepo());
  for (const file of ['src/B.js', 'docs/CLAUDE.md']) assert.match(agent.write(file, '1').deny, /out-of-scope/);
  agent.bash('mkdir test; echo {} | tee test/package.json > test/data.json');
  const { code, output } = agent.bash(FINISH);
  assert.equal(code, 1);
  assert.match(output, /test\/package.json/);
  assert.doesNotMatch(output, /data.json/);
});

test("another live claim's scope keeps its companions, also from a worktree", () => {
  const r = fittedRepo();
  r.issue('B', { scope: '[docs/B.md]' });
  r.as('bo').ok('claim', 'B');
  const agent = working(r.worktree('side'));
  assert.match(agent.write('docs/B.md', '1').deny, /scope-held/);
  assert.equal(agent.write('docs/A.md', '1').deny, undefined);
  agent.bash('echo 1 > docs/B.md');
  assert.match(agent.bash(FINISH).output, /gate-scope.*docs\/B.md/);
});

test("the orchestrator tells its worker of companions, and commits them and a quick issue's files", () => {
  const r = fittedRepo();
  r.ok('create', 'Fix the login bug', '--id', 'Q');
  r.commit();
  const worker = `cat > '${r.path('..')}'/$ARM_ISSUE.txt; mkdir -p src test; echo 1 | tee src/$ARM_ISSUE.js > test/$ARM_ISSUE.js`;
  assert.match(r.ok('orchestrate', '--command', worker), /Merged 2 of 2/);
  assert.match(r.read('../A.txt'), /## Companions\n.*\*\.snap/);
  assert.doesNotMatch(r.read('../Q.txt'), /in the scope/);
  assert.equal(r.sh('git ls-tree -r --name-only HEAD src test'), 'src/A.js\nsrc/Q.js\ntest/A.js\ntest/Q.js');
});
