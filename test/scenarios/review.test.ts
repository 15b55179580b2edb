import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { script } from '../support/team.ts';

function project() {
  const r = repo({ files: { 'src/old.txt': 'old\n', 'src/a.txt': 'no\n' } });
  r.ok(
    'create',
    'Support <details> for @ada',
    '--id',
    'A',
    '--scope',
    'src',
    '--dod',
    'a.txt says yes',
    '--run',
    'test -f src/new.txt',
  );
  r.ok('create', 'Second', '--id', 'B', '--scope', 'lib', '--dod', 'lib has a file', '--run', 'test -d lib');
  r.commit();
  r.sh('git branch -f main');
  r.ok('claim', 'A');
  r.sh('echo yes > src/a.txt; echo new > src/new.txt; rm src/old.txt');
  return r;
}

test('show --diff prints changed, new and deleted files, under way and as they were at done', () => {
  const r = project();
  const diff = r.ok('show', 'A', '--diff');
  assert.match(diff, /-no\n\+yes.*new file.*\+new.*deleted file.*-old/s);
  r.ok('done', 'A', '--outcome', 'a.txt now says yes');
  assert.match(r.ok('show', 'A'), /delivered: +src\/a.txt/);
  r.commit();
  r.write('src/a.txt', 'later\n');
  assert.equal(r.ok('show', 'A', '--diff'), diff);
  assert.match(r.ok('show', 'B', '--diff'), /B has no change/);
});

test("pr describes the branch's issues with notes and rework, as text, within GitHub's limit", () => {
  const r = project();
  r.fails(2, /finished no issue/, 'pr');
  r.ok('note', 'A', '--msg', 'Not fixed: the race');
  r.ok('done', 'A', '--outcome', 'a.txt now says yes');
  r.ok('reopen', 'A', '--reason', 'Use capitals');
  r.ok('claim', 'A');
  r.write('src/a.txt', 'YES\n');
  r.ok('done', 'A', '--outcome', 'a.txt now says YES');
  r.commit();
  r.ok('claim', 'B');
  r.ok('note', 'B', '--msg', '<'.repeat(40_000));
  r.ok('done', 'B', '--outcome', 'lib needs no change', '--force', '--reason', 'no time');
  const { body } = r.json('pr');
  assert.equal(body, r.json('pr', 'A', 'B').body);
  assert.match(body, /^## Caveats\n.*no time.*\\<details\\> for `@ada`.*Use capitals → done.*says YES.*Not fixed/s);
  assert.ok(body.length < 65_536);
});

test('pr --open updates the pull request, and keeps what a person wrote around or in its text', () => {
  const r = project();
  r.sh('git init -q --bare ../origin.git && git remote add origin ../origin.git');
  const gh = `#!/bin/sh
case $2 in
create) [ ! -f ../body ] || { printf 'already exists:\\nhttps://host.invalid/pull/7\\n' >&2; exit 1; }; printf %s "$6" >../body;;
view) cat ../body;;
edit) printf %s "$5" >../body;;
esac`;
  script(r, `${r.env.HOME}/bin/gh`, gh);
  r.ok('pr', 'A', '--open');
  r.write('../body', `Above\n${r.read('../body')}\nBelow`.replaceAll('\n', '\r\n'));
  r.ok('done', 'A', '--outcome', 'a.txt now says yes');
  assert.match(r.ok('pr', 'A', '--open'), /pull\/7/);
  assert.match(r.read('../body'), /^Above.*now says yes.*Below$/s);
  assert.doesNotMatch(r.read('../body'), /in-progress/);
  r.replace('../body', '## Tasks', 'Inside\n## Tasks');
  r.ok('pr', 'A', '--open');
  assert.match(r.read('../body'), /^Above.*Inside.*Below$/s);
});

test('with no remote and no protected branch, a pull request is compared with main', () => {
  const r = repo({ init: false });
  r.ok('init', '--yes');
  r.commit();
  r.sh('git branch -f main HEAD 2>/dev/null; git switch -qc topic');
  r.ok('create', 'Add a greeting', '--id', 'A');
  r.ok('claim', 'A');
  r.write('greet.js', 'hello\n');
  r.ok('done', '--outcome', 'greet.js says hello');
  r.commit();
  assert.match(r.ok('pr'), /greet\.js says hello/);
});
