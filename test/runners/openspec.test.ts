import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { orchestrate, withIssuesFrom } from '../support/list-run.ts';

const OPENSPEC = join(import.meta.dirname, 'node_modules/.bin/openspec');
const OFFLINE = { OPENSPEC_TELEMETRY: '0', DO_NOT_TRACK: '1', OPENSPEC_NO_UPDATE_CHECK: '1' };
const FILE = 'openspec/changes/yes/tasks.md';
const LIST = `## 1. The first file

- [x] 1.1 Choose the word
- [ ] 1.2 Say yes in \`src/a.js\`
  - [ ] 1.2.1 End it with a newline

## 2. The second file

- [ ] 2.1 Say yes in \`src/b.js\`
`;

test('OpenSpec reports every task of an orchestrated change complete, and those of a reopened issue open', async () => {
  const proposal = { 'openspec/changes/yes/proposal.md': '## Why\n\nBoth files should say yes.\n' };
  const { r, tasks } = withIssuesFrom(FILE, LIST, proposal);
  const progress = () => {
    const [change] = JSON.parse(r.with(OFFLINE).spawning().sh(`'${OPENSPEC}' list --json`)).changes;
    return `${change.completedTasks}/${change.totalTasks} ${change.status}`;
  };
  assert.equal(progress(), '1/4 in-progress');
  await orchestrate(r, 'case $ARM_ISSUE in *1) echo yes > src/a.js;; *) echo yes > src/b.js;; esac');
  assert.equal(progress(), '4/4 complete');
  assert.equal(r.sh('git status --porcelain'), '');
  r.ok('reopen', tasks[1]);
  assert.equal(progress(), '3/4 in-progress');
});
