import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseKnownFailures, reviseKnownFailures } from '../lib/checks/known-failures.ts';
import { repo } from './support/repo.ts';

const LIST = '.armature/known-failures.md';
const SUITE = `const test = require('node:test'), assert = require('node:assert');
test('one is one', () => assert.equal(require('../src/A.js').one, 1));
test('the mail server answers', () => assert.ok(require('../src/A.js').mail));
`;

function redProject(files = {}, settings = 'check: node --test') {
  const r = repo({ files: { 'src/A.js': 'exports.one = 1;\n', 'test/a.test.js': SUITE, ...files } });
  r.config(settings);
  r.issue('A');
  r.commit('plan');
  return r;
}

const finish = ['done', 'A', '--outcome', 'A also exports two'];

test('an old failure is accepted, and a newly broken test or a syntax error is still refused', () => {
  const r = redProject();
  r.ok('claim', 'A');
  r.write('src/A.js', 'exports.one = 2;\n');
  r.fails(1, /If it failed before this work too, run `arm verify --accept-failures`/, ...finish);
  r.commit();
  assert.match(r.ok('verify', '--accept-failures'), /mail server/);
  assert.doesNotMatch(r.read(LIST), /one is one/);
  assert.equal(r.sh('git status --porcelain'), `?? ${LIST}`);
  r.fails(1, /Not among the known failures: .*one is one/, ...finish);
  r.write('test/a.test.js', 'const (;\n');
  r.fails(1, /cannot excuse it: .* narrow `check`/, 'verify');
  r.write('test/a.test.js', SUITE);
  r.write('src/A.js', 'exports.one = 1;\nexports.two = 2;\n');
  assert.match(r.ok(...finish), /caveat already-failing: .*mail server/);
});

test('an edit to done has the caveat, unless the entry is gone or the check has become a criterion', () => {
  const r = redProject();
  r.ok('verify', '--accept-failures');
  const agent = r.agent();
  agent.bash('arm claim A');
  agent.write('src/A.js', 'exports.one = 1;\nexports.two = 2;\n');
  r.ok('verify', 'A');
  const [list, issue] = [r.read(LIST), r.text('A')];
  const edit = () => agent.edit(r.file('A'), 'status: in-progress', 'status: done\noutcome: A also exports two');
  r.write(LIST, '');
  assert.match(JSON.stringify(edit()), /gate-verify/);
  r.write(LIST, list);
  assert.equal(r.text('A'), issue);
  edit();
  assert.match(r.text('A'), /already-failing: .*mail server/);
});

test("an issue's own criterion is never excused", () => {
  const r = redProject();
  r.ok('verify', '--accept-failures');
  r.ok('claim', 'A');
  r.write('src/A.js', 'exports.one = 1;\nexports.two = 2;\n');
  r.ok('verify');
  r.ok('amend', 'A', '--run', 'node --test', '--reason', 'It must be green');
  r.fails(1, /own `run:` criteria/, ...finish);
});

test('a criterion that meets a known failure under another command says why it is not excused', () => {
  const r = redProject();
  r.ok('verify', '--accept-failures');
  r.ok('amend', 'A', '--run', 'node --test test/a.test.js');
  r.ok('claim', 'A');
  r.write('src/A.js', 'exports.one = 1;\nexports.two = 2;\n');
  r.fails(1, /own `run:` criteria.*narrow the criterion/, ...finish);
});

test('a test that passes again is named and then taken off, and a flaky one stays', () => {
  const r = redProject();
  r.ok('verify', '--accept-failures');
  r.write(LIST, `${r.read(LIST)}- \`the clock\` (flaky) Ask Ada.\n`);
  r.ok('claim', 'A');
  r.write('src/A.js', 'exports.one = 1;\nexports.mail = true;\n');
  const said = r.ok(...finish);
  assert.match(said, /passes again.*mail server/);
  assert.doesNotMatch(said, /clock|already-failing/);
  r.commit();
  r.ok('verify', '--accept-failures');
  assert.doesNotMatch(r.read(LIST), /mail server/);
  assert.match(r.read(LIST), /- `the clock` \(flaky\) Ask Ada\.\n$/);
});

test('a test that was broken by a commit before the claim is not accepted', () => {
  const r = redProject({}, 'check: node --test\nprotected_branches: [trunk]');
  r.sh('git branch trunk');
  r.write('src/A.js', 'exports.one = 2;\n');
  r.commit();
  r.fails(1, /Not accepted.*\n.*one is one/, 'verify', '--accept-failures');
  r.ok('claim', 'A');
  r.fails(1, /Not accepted.*\n.*one is one/, 'verify', '--accept-failures');
  assert.match(r.read(LIST), /mail server/);
  assert.doesNotMatch(r.read(LIST), /one is one/);
});

test('a failure with no names cannot be accepted', () => {
  const r = redProject({}, 'check: exit 1');
  r.fails(1, /cannot be accepted: .* narrow `check`/, 'verify', '--accept-failures');
  assert.ok(!r.exists(LIST));
});

for (const setup of ['', 'ln -s "$ARM_ROOT/app/node_modules" app/node_modules', 'exit 1']) {
  test(`a linked workspace package does not bring the work into the comparison, with the setup: ${setup}`, () => {
    const files = {
      '.gitignore': 'node_modules\n',
      'app/packages/core/index.js': 'exports.one = 1;\n',
      'app/node_modules/plugin/index.js': "module.exports = require('@shop/core');\n",
      'app/test/a.test.js': SUITE.replaceAll('../src/A.js', 'plugin'),
    };
    const r = redProject(files, `check: cd app && node --test\nsetup: '${setup}'`);
    r.sh('mkdir app/node_modules/@shop && ln -s ../../packages/core app/node_modules/@shop/core');
    r.write('app/packages/core/index.js', 'exports.one = 2;\n');
    r.ok('verify', '--accept-failures');
    assert.match(r.read(LIST), /mail server/);
    assert.doesNotMatch(r.read(LIST), /one is one/);
  });
}

test('the person is asked before the list grows, and not when it shrinks or is read', () => {
  const r = redProject();
  r.write(LIST, '- `a`\n- `b`\n');
  const agent = r.agent();
  const asks = (answer) => /known-failures\.md, whose tests/.test(JSON.stringify(answer));
  assert.ok(asks(agent.bash('arm verify --accept-failures A')));
  assert.ok(asks(agent.bash(`echo '- c' >> ${LIST}`)));
  assert.ok(asks(agent.edit(LIST, '- `a`', '- `a`\n- `d`')));
  assert.ok(asks(agent.edit(LIST, '- `a`', '- `a` (flaky)')));
  assert.ok(!asks(agent.edit(LIST, '- `b`\n', '')));
  assert.ok(!asks(agent.bash(`cat ${LIST}`)));
});

test("the list keeps odd names, and a person's own text and line endings", () => {
  const names = ['test_a.py::__init__[*-*]', '`a` is ``b``', 'is (flaky)', '<b> & c\\'];
  const entries = (text) => parseKnownFailures(text).map(({ test, flaky }) => [test, flaky]);
  assert.deepEqual(
    entries(reviseKnownFailures('', names, [])),
    names.map((name) => [name, false]),
  );
  const text = 'Ours:\r\n\r\n* plain name (flaky)\r\n* `old`\r\n  is not flaky\r\n\r\n<!--\r\n- `hidden`\r\n-->\r\n';
  assert.deepEqual(entries(text), [
    ['plain name', true],
    ['old', false],
  ]);
  assert.equal(
    reviseKnownFailures(text, ['new'], parseKnownFailures(text).slice(1)),
    'Ours:\r\n\r\n* plain name (flaky)\r\n\r\n<!--\r\n- `hidden`\r\n-->\r\n\r\n- `new`\r\n',
  );
});

test("the audit trusts the base's list, and an addition only if it fails on the base", () => {
  const r = redProject();
  r.sh('git branch trunk');
  r.ok('verify', '--accept-failures');
  r.commit('accept');
  r.fails(1, /gained .*mail server.*only --rerun/, 'audit', '--since', 'trunk', '--strict');
  assert.match(r.ok('audit', '--since', 'trunk', '--strict', '--rerun'), /already-failing: .*mail server/);
  r.sh('git branch -f trunk');
  r.write('src/A.js', 'exports.one = 2;\n');
  r.write(LIST, r.read(LIST) + r.read(LIST).split('\n').at(-2).replace('the mail server answers', 'one is one'));
  r.commit();
  const said = r.fails(1, /gained [^\n]*one is one, which was not seen/, 'audit', '--since', 'trunk', '--rerun');
  assert.match(said, /FAIL node --test/);
  assert.doesNotMatch(said, /gained [^\n]*mail server/);
});
