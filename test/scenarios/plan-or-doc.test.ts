import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

const DOC = '# App state\n\n## Status\n\nEach request has one.\n\n## Next steps\n\nRead about reducers.\n';
const PLAN = '# Login\n\n## Status\n\nrunning\n';
const TASKS = '# Tasks\n\n## Phase 1: Yes\n\n- [ ] T001 Say yes\n';
const FILES = { 'a.txt': 'no\n', 'docs/app-state.md': DOC, 'docs/login-state.md': PLAN, 'specs/001-a/tasks.md': TASKS };
const DONE = ['done', 'A', '--outcome', 'The file now says what it should'];

function claimed(scope: string) {
  const r = repo({ files: FILES });
  r.config('refuse: [nothing-changed]');
  r.sh(
    `git switch -qc feat && arm create "Say yes" --id A --dod "It says yes" --scope ${scope} --run true && arm claim A`,
  );
  return r;
}

test("a page with only a plan's name is no plan, and is out of scope like any other", () => {
  const r = claimed('a.txt');
  assert.doesNotMatch(JSON.stringify(r.json('plan', 'list')), /app-state/);
  r.sh('echo yes > a.txt && echo More. >> docs/app-state.md');
  r.fails(1, /app-state\.md/, ...DONE);
});

test('a ticked task list and a state file that is gone are not out of scope', () => {
  const r = claimed('a.txt');
  r.write('specs/001-a/tasks.md', TASKS.replace('[ ]', '[x]'));
  r.sh('echo yes > a.txt && rm docs/login-state.md');
  assert.equal(r.arm(...DONE).code, 0);
});

for (const file of ['docs/app-state.md', 'specs/001-a/tasks.md'])
  test(`${file} is work for an issue whose scope is its folder`, () => {
    const r = claimed(file.split('/')[0]);
    r.sh(`echo More. >> ${file}`);
    assert.equal(r.arm(...DONE).code, 0);
  });
