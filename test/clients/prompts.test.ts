import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { bash, runClaude, write } from './claude.ts';
import { openTerminal } from './terminal.ts';

/** The commands that the client put to the person, who gives `answer` each time. */
async function promptsFor(r, steps, answer) {
  const { asked } = await runClaude(r, steps, { allowBash: false, person: () => answer });
  return asked.map(({ input }) => input.command);
}

test('one small issue costs six prompts, and one after `init --yes`', async () => {
  const finish = 'arm done T1 --outcome "T1 returns 42"';
  const prompts = [];
  for (const flags of [[], ['--yes']]) {
    const r = repo({ init: false });
    r.ok('init', ...flags);
    r.issue('T1', { acceptance: '[{run: grep -q 42 src/T1.js}]' }, '- [ ] Write it\n');
    const steps = [
      ...['arm ready', 'arm claim T1', 'arm render-context T1'].map((command) => bash(command)),
      write(r.path('src/T1.js'), '42\n'),
      ...['arm note T1 --msg "It is 42"', 'arm tick T1 1', finish].map((command) => bash(command)),
    ];
    prompts.push(await promptsFor(r, steps, true));
    assert.equal(r.show('T1').status, 'done');
  }
  assert.equal(prompts[0].length, 6);
  assert.deepEqual(prompts[1], [finish]);
});

test('under the rules, what runs, forces or weakens is still put to the person', async () => {
  const r = repo({ init: false });
  r.ok('init', '--yes');
  r.issue('T1');
  r.as('bob').ok('claim', 'T1');
  const free = ['arm doctor', 'arm --help', 'arm list --json && arm show T1', 'arm plan check-complete'];
  const asking = [
    'arm claim T1 --take --reason mine',
    'arm release T1 --worker bob',
    'arm block T1 --force --reason stuck',
    'arm verify T1',
    'arm amend T1 --add-scope src --reason more',
    'arm doctor --fix',
    'arm goals clear',
    'arm plan approve',
    'arm board --out page.html',
    'arm ready && arm orchestrate --command true',
  ];
  const steps = [...free, ...asking].map((command) => bash(command));
  assert.deepEqual(await promptsFor(r, steps, false), asking);
});

test('the status line follows the claim and the plan', async (t) => {
  const r = repo();
  r.ok('init', '--yes', '--status-line');
  r.issue('T1');
  const terminal = await openTerminal(t, r);
  const plan = bash('arm plan init --layout task-plan --goal Ship --phase Schema --phase Backfill');
  await terminal.turn('Start on it', bash('arm claim T1'), plan);
  await terminal.shows(/^ *T1 Build T1 \| Phase 1: Schema \(1\/2\)/m);
  await terminal.turn('Leave it', bash('arm release T1'));
  await terminal.shows(/^ *Phase 1: Schema \(1\/2\)/m);
});
