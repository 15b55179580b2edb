import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import yaml from 'js-yaml';
import { runAction } from '../support/action.ts';
import { PROJECT, repo } from '../support/repo.ts';

const WORKFLOW = 'jobs: {audit: {steps: [{with: {fetch-depth: 0}}, {with: {strict: true}}]}}';
const TEST = "test('adds', () => {\n  assert.equal(1 + 1, 2);\n});\n";
const SKIP = 'sed -i.bak s/^test/test.skip/ test/a.test.js && rm test/*.bak';

function planned(files = {}, config = '') {
  const r = repo({ files: { 'src/a.txt': '1\n', 'test/a.test.js': TEST, ...files }, branch: 'trunk', init: false });
  r.ok('init');
  if (config) r.config(config);
  r.sh('git add -A && git commit -qm plan && git checkout -qb feature');
  return r;
}

test('a caveat is listed once, under the issue that delivered the file', () => {
  const r = planned();
  r.sh(SKIP);
  r.issue('A', { status: 'done', scope: '[test/, src/]', delivered: '[0123456789ab src/a.txt]' });
  r.issue('B', { status: 'done', scope: '[test/, src/]', delivered: '[0123456789ab test/a.test.js]' });
  r.commit();
  const { issues } = r.json('audit', '--since', 'trunk');
  const blamed = issues.filter(({ caveats }) => caveats.some(({ kind }) => kind === 'tests-weakened'));
  assert.deepEqual(
    blamed.map(({ id }) => id),
    ['B'],
  );
});

test('a stacked or queued pull request is not blamed for the trunk', () => {
  const r = planned();
  r.sh('git commit -qm parent --allow-empty && git update-ref refs/remotes/origin/feature HEAD');
  r.sh('git checkout -qb child && echo 2 >src/a.txt && git commit -qam child');
  r.sh(`git checkout -q --detach trunk && ${SKIP} && git commit -qam skip`);
  r.sh('git merge -q --no-ff feature -m one && git merge -q --no-ff child -m two');
  const sha = (name) => r.sh(`git rev-parse ${name}`).trim();
  assert.match(runAction(r, WORKFLOW, 'feature', { pull_request: { head: { sha: sha('child') } } }).output, /exit 0/);
  assert.match(runAction(r, WORKFLOW, '', { merge_group: { base_sha: sha('HEAD^1') } }).output, /exit 0/);
  assert.match(runAction(r, WORKFLOW, '', { merge_group: { base_sha: sha('trunk') } }).output, /exit 1/);
});

test("a rerun in a sparse, blobless clone has all files, filtered, and leaves the job's files alone", () => {
  const check = 'grep -q abc src/a.bin && touch src/a.bin && git diff --quiet src/a.bin && echo x >>"$GITHUB_ENV"\n';
  const r = planned({ '.gitattributes': '*.bin filter=rot\n', 'src/a.bin': 'nop\n', 'c.sh': check }, 'check: sh c.sh');
  r.sh('echo 2 >src/a.txt && git commit -qam work && git config uploadpack.allowFilter true');
  r.sh('git clone -q --sparse --filter=blob:none "file://$PWD" ../ci && : >../job-env');
  const ci = r.in('../ci').with({ GITHUB_ENV: r.path('../job-env') });
  ci.sh(
    `echo n-za-m >.git/key; for way in clean smudge; do git config filter.rot.$way 'tr a-z $(cat "$(git rev-parse --git-dir)/key")'; done`,
  );
  const { results } = ci.json('audit', '--since', 'trunk', '--rerun');
  assert.deepEqual(
    results.map(({ passed }) => passed),
    [true],
  );
  assert.equal(r.read('../job-env'), '');
  assert.equal(ci.sh('git status --porcelain; ls -d src 2>/dev/null; true').trim(), '');
});

test("annotations and the summary fit GitHub's limits, and no text is a workflow command", () => {
  const r = planned();
  for (let n = 0; n < 12; n++) r.issue(`T${n}`, { status: 'cancelled', reason: `"##[error] ${'x'.repeat(100_000)}"` });
  r.sh('git add -A && git commit -qm cancel');
  const { output, summary } = runAction(r, WORKFLOW, '', { merge_group: { base_sha: 'trunk' } });
  assert.equal(output.match(/^::notice/gm).length, 10);
  assert.match(output, /The log lists 3 more notices/);
  assert.ok(!output.includes('##['));
  assert.ok(Buffer.byteLength(summary) < 2 ** 20);
  assert.match(summary.slice(-100), /The log lists 3 more items/);
});

test('the action says when the runner has no Node', () => {
  const r = planned();
  r.write('../node.sh', yaml.safeLoad(readFileSync(join(PROJECT, 'action.yml'), 'utf8')).runs.steps[0].run);
  assert.match(r.sh('bash -e ../node.sh; echo "exit $?"'), /^exit 0/);
  assert.match(r.sh('b=$(command -v bash); PATH=/none $b -e ../node.sh 2>&1; echo "exit $?"'), /Node 20.19.*\nexit 2/);
});

test('a blobless clone fetches issues and changed tests in batches, not one by one', () => {
  const r = planned();
  const write = (from, text) => {
    for (let n = from; n < from + 10; n++) r.issue(`T${n}`);
    for (let n = 0; n < 10; n++) r.write(`test/t${n}.test.js`, `// ${text} ${n}\n`);
    r.sh('git add -A && git commit -qm more');
  };
  write(0, 'old');
  write(10, 'new');
  r.sh('git config uploadpack.allowFilter true && git clone -q --sparse --filter=blob:none "file://$PWD" ../ci');
  const ci = r.in('../ci');
  const packs = () => Number(ci.sh('ls .git/objects/pack/*.pack | wc -l'));
  const before = packs();
  ci.ok('audit', '--since', 'HEAD^');
  assert.equal(packs() - before, 3);
});

test('a rerun works in a treeless clone, once that is not shallow', () => {
  const r = planned({}, 'check: grep -q 4 src/a.txt');
  r.sh('for n in 2 3 4; do echo $n >src/a.txt; git commit -qam work; done');
  r.sh('git config uploadpack.allowFilter true && git clone -q --filter=tree:0 --depth=3 "file://$PWD" ../ci');
  const ci = r.in('../ci');
  const audit = ['audit', '--since', 'HEAD^', '--rerun'];
  ci.fails(1, /git fetch --unshallow/, ...audit);
  ci.sh('git fetch -q --unshallow');
  assert.match(ci.ok(...audit), /PASS grep -q 4/);
});
