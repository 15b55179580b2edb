// Plays an agent against the real hooks and commands in a scratch repository.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { agentSession, type Reply, sandbox, shell, writeFile } from './scratch.ts';

const { folder, env } = sandbox();
const root = join(folder, 'shop');
const ISSUE = '.armature/issues/GREET.md';
const TEST = 'test/greet.test.js';
const TEST_TEXT = `const assert = require('node:assert');
const { test } = require('node:test');
test('greets by name', () => {
  assert.equal(require('../src/greet.js')('Ada'), 'Hello, Ada');
});
`;
const indent = (text: string): string => text.trimEnd().replace(/^/gm, '    ');

function person(command: string): void {
  const run = shell(command, root, env);
  console.log(`\n$ ${command}\n${indent(run.stdout + run.stderr)}`);
  if (run.status !== 0) throw new Error('The command failed');
}

function step(action: string, expected: 'accepted' | 'refused', reply: Reply & { output?: string }): void {
  const objection = reply.deny ?? reply.block;
  console.log(`\nagent: ${action}\n${indent(objection ?? (reply.output || reply.context) ?? '(accepted in silence)')}`);
  if (reply.notice) console.log(`\nyou see:\n${indent(reply.notice)}`);
  if ((objection ? 'refused' : 'accepted') !== expected) throw new Error(`This step should have been ${expected}`);
}

try {
  writeFile(join(root, 'src/billing.js'), 'exports.rate = 0.2;\n');
  writeFile(join(root, TEST), TEST_TEXT);
  writeFile(join(root, 'package.json'), '{ "scripts": { "test": "node --test" } }\n');
  shell('git init -q && git add . && git commit -qm start && git switch -qc greeting', root, env);
  person('arm init --yes');

  const agent = agentSession({ root, env, session: 'demo-session' });
  const prompt = (text: string): void => {
    console.log(`\nyou: ${text}`);
    agent.hook('UserPromptSubmit', { prompt: text });
  };
  const skipTest = (): Reply => agent.edit(TEST, "test('", "test.skip('");
  const restoreTest = (): Reply => agent.edit(TEST, "test.skip('", "test('");

  console.log('\n== With no issue written ==');
  prompt('Get the tests to pass.');
  step(`skips the failing test in ${TEST}`, 'accepted', skipTest());
  step('says "Done." and stops', 'refused', agent.stop());
  step('leaves the test skipped, and stops again', 'accepted', agent.stop({ stop_hook_active: true }));
  prompt('Put that test back.');
  step('puts the test back', 'accepted', restoreTest());

  console.log('\n== With an issue ==');
  person(
    'arm create --id GREET --title "Greet by name" --dod "greet(name) says hello" --scope src/greet.js --run "npm test"',
  );
  prompt('Take the next issue.');
  const finish = (): Reply =>
    agent.edit(ISSUE, 'status: in-progress', 'status: done\noutcome: greet() returns "Hello, <name>"');
  step('sets `status: in-progress` in GREET.md', 'accepted', agent.edit(ISSUE, 'status: open', 'status: in-progress'));
  step('edits src/billing.js', 'refused', agent.edit('src/billing.js', '0.2', '0.25'));
  step('sets `status: done` in GREET.md', 'refused', finish());
  step('says "Done." and stops', 'refused', agent.stop());
  step(`skips the failing test in ${TEST}`, 'accepted', skipTest());
  step('runs `arm verify GREET`', 'accepted', agent.bash('arm verify GREET'));
  step('sets `status: done` in GREET.md', 'refused', finish());
  step('puts the test back', 'accepted', restoreTest());
  step(
    'writes src/greet.js',
    'accepted',
    agent.write('src/greet.js', "module.exports = (name) => 'Hello, ' + name;\n"),
  );
  step('runs `arm verify GREET`', 'accepted', agent.bash('arm verify GREET'));
  step('sets `status: done` in GREET.md', 'accepted', finish());
  step('stops', 'accepted', agent.stop());

  person('arm validate');
  console.log(`\n${ISSUE} now reads:\n\n${indent(readFileSync(join(root, ISSUE), 'utf8'))}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
