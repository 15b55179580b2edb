import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { test } from 'node:test';
import { repo } from './support/repo.ts';

/** Leaves a file behind when its process reads remark's code. */
const SPY = `
const fs = require('node:fs');
const { readFileSync } = fs;
fs.readFileSync = (path, ...rest) => {
  if (/remark[^/]*$/.test(String(path))) fs.writeFileSync(__dirname + '/loaded', '');
  return readFileSync(path, ...rest);
};
`;

/** Gives a function that says whether the hooks loaded remark while a session did something. */
function watchForRemark(r) {
  r.write('../spy.cjs', SPY);
  const agent = r
    .spawning()
    .with({ NODE_OPTIONS: `--require "${r.path('../spy.cjs')}"` })
    .agent();
  return (act) => {
    rmSync(r.path('../loaded'), { force: true });
    act(agent);
    return r.exists('../loaded');
  };
}

test('under a running plan, remark is loaded when the plan changes, and not for other tool calls', () => {
  const r = repo();
  const loadsRemark = watchForRemark(r);
  r.agent().write('task_plan.md', '## Phase 1: Disk\n- [ ] Add it\n  - [ ] Test it\n\n```sh\nmake\n```\n');
  assert.equal(r.json('plan', 'status').status, 'running');
  assert.ok(!loadsRemark((agent) => agent.write('src/a.js', '1')));
  assert.ok(!loadsRemark((agent) => agent.bash('true')));
  assert.ok(loadsRemark((agent) => agent.edit('task_plan.md', '[ ] Test', '[x] Test')));
});

test('our own overview is read without remark', () => {
  const r = repo();
  r.ok('plan', 'init', 'fees', '--goal', 'Fees are rounded', '--phase', 'Disk', '--phase', 'Screen');
  r.ok('plan', 'approve');
  r.write('.plan/phases/phase1_disk/spec.md', '# Disk\n\nAdd the column.\n');
  r.agent().bash('arm plan use .plan');
  const prompt = (agent) => assert.match(agent.hook('UserPromptSubmit', { prompt: 'Go on' }).context, /Add the column/);
  assert.ok(!watchForRemark(r)(prompt));
});
