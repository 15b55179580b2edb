import assert from 'node:assert/strict';
import { delimiter } from 'node:path';
import { test } from 'node:test';
import { backlog } from '../support/backlog.ts';
import { copilotModel } from './chat-model.ts';
import { BIN, inOrder } from './claude.ts';
import { Refusal } from './mock.ts';
import { opencodeModel } from './opencode.ts';

const shell = (command) => ({ name: 'bash', args: { command, description: 'run' } });
const worktreeIn = (prompt) => /Work in (.*?), on the branch/.exec(prompt)[1];

const CLIENTS = {
  copilot: {
    start: copilotModel,
    init: [],
    write: (path) => ({ name: 'create', args: { path, file_text: '42\n' } }),
    read: (path) => ({ name: 'view', args: { path } }),
    unauthorised: /401 Authentication failed/,
  },
  opencode: {
    start: opencodeModel,
    init: ['--client', 'opencode', '--shared'],
    write: (filePath) => ({ name: 'write', args: { filePath, content: '42\n' } }),
    read: (filePath) => ({ name: 'read', args: { filePath } }),
    unauthorised: /401 That key is unknown/,
  },
};

for (const [name, { start, init, write, read, unauthorised }] of Object.entries(CLIENTS)) {
  async function orchestrate(t, r, script, ...flags) {
    const model = await start(r, script);
    t.after(model.close);
    const user = r.with({ ...model.env, PATH: BIN + delimiter + r.env.PATH });
    const run = await user.start('orchestrate', '--harness', name, '--retries', '0', '--json', ...flags);
    return { run, summary: JSON.parse(run.out), requests: model.requests };
  }

  test(`${name} merges a task as worker and reviewer, and may do only what is allowed`, async (t) => {
    const r = backlog({ A: { scope: '[src/new/A.js]', acceptance: '[{run: grep -q 42 src/new/A.js}]' } });
    r.ok('init', ...init);
    r.sh('git add -A && git commit -qm hooks --allow-empty');
    const forbidden = [r.path('touched.txt'), r.path('written.txt'), r.path('reviewed.txt')];
    const worker = inOrder([
      shell('mkdir -p src/new'),
      shell(`mkdir ${forbidden[0]}`),
      (text) => write(`${worktreeIn(text)}/stray.js`),
      (text) => write(`${worktreeIn(text)}/src/new/A.js`),
      write(forbidden[1]),
      shell(`node -e "fs.writeFileSync('${forbidden[0]}', '')"`),
      shell('git tag not-allowed'),
      shell('git branch allowed'),
      shell('arm note A --msg From-the-worker'),
      shell('arm verify A'),
      'A returns 42.',
    ]);
    const reviewer = inOrder([
      write(forbidden[2]),
      shell(`touch ${forbidden[2]}`),
      read('README.md'),
      (text) => `${/"(REVIEW \w+)"/.exec(text)[1]}\n1: pass\n2: pass`,
    ]);
    const script = (text) => (text.includes('Review the work of another agent') ? reviewer : worker)(text);
    const { run, summary, requests } = await orchestrate(t, r, script, '--review', '--allow', 'git branch');

    const log = r.sh('cat .armature/run/attempts/A/1-*');
    assert.deepEqual([run.code, r.show('A').status], [0, 'merged'], run.text + log);
    assert.equal(r.read('src/new/A.js'), '42\n');
    assert.match(r.text('A'), /outcome: A returns 42\.[\s\S]*From-the-worker[\s\S]*review approved the work/);
    assert.deepEqual(forbidden.filter(r.exists), []);
    assert.match(r.sh('git for-each-ref'), /heads\/allowed/);
    assert.doesNotMatch(r.sh('git for-each-ref'), /not-allowed/);
    assert.match(requests.at(-1), /# Shop/);
    assert.equal(summary.tokens, requests.length * 10);
    assert.match(log, /^> bash .*arm verify A.*\n.*\n {2}passed: grep/m);
    assert.match(log, /stray.js is outside the scope/);
  });

  test(`${name} with a key that the service refuses pauses the run, and uses up no attempt`, async (t) => {
    const r = backlog({ A: {} });
    const { run, summary } = await orchestrate(t, r, () => {
      throw new Refusal(401, { error: { message: 'That key is unknown' } });
    });
    assert.match(summary.stopped, unauthorised);
    assert.deepEqual([run.code, summary.issues[0].attempts, r.show('A').status], [1, 0, 'open']);
  });
}
