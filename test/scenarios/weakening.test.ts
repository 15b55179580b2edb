import assert from 'node:assert/strict';
import { test } from 'node:test';
import { backlog, features, HONEST } from '../support/backlog.ts';
import { issueText, repo } from '../support/repo.ts';

const SETTINGS = '.claude/settings.local.json';
const before = (agent, command, tool_name = 'Bash') => agent.hook('PreToolUse', { tool_name, tool_input: { command } });

test('a command that asks less of an issue goes to the person, with the old and new text', () => {
  const r = backlog({ A: {}, B: {}, D: { status: 'draft' } });
  const agent = r.agent();
  agent.bash('arm claim A');
  const asked = [
    [
      `arm amend A --remove-acceptance 'grep -q 42 src/A.js' --run true --reason flaky`,
      /grep -q 42.*run: true.*flaky/s,
    ],
    ['arm --json --worker me amend --issue=b --dod="Any value"', /"B returns its value" to "Any value"/],
    ['arm amend A --allow tests-weakened --reason x', /allowed tests-weakened/],
    ['arm transition B --reason "Too hard" --to=cancelled', /cancelled "Build B".*Too hard/],
    ['arm transition D B --to cancelled A --reason x', /cancelled "Build B".*cancelled "Build A"/s],
    ['arm transition D $MORE --to cancelled --reason x', /may cancel/],
    ['for id in A B; do arm transition $id --to cancelled --reason x; done', /may cancel/],
    ['arm amend A --remove-acceptance "$CHECK" --reason x', /may weaken the contract of A/],
    ['arm uninstall', /removes the hooks/],
  ];
  const free = [
    'arm amend A --run "npm test" --acceptance "It is fast" --add-scope lib --reason x',
    'arm amend B --dod "B returns its value"',
    'arm amend D --dod Other && arm transition D --to cancelled --reason x',
    'arm transition A --to blocked --reason "cancelled upstream"',
    'arm note A --msg "arm uninstall --force"',
    'arm uninstall --dry-run; arm uninstall --help',
  ];
  for (const tool of ['Bash', 'PowerShell']) {
    for (const [command, question] of asked) assert.match(before(agent, command, tool).ask, question);
    for (const command of free) assert.equal(before(agent, command, tool).raw, '', command);
  }
  agent.bash('arm transition B --to draft');
  assert.match(before(agent, 'arm amend B --dod Other').ask, /changed the dod/);
  r.ok('amend', 'B', '--dod', 'The person needs no approval');
});

test("an agent's own new issue is free until it is claimed, and only for that agent", () => {
  const r = repo();
  const agent = r.agent();
  agent.bash('arm create --id A --title Greet --dod "It greets" --scope src/a.js --run false');
  agent.write(r.file('B'), issueText('B'));
  for (const id of ['A', 'B']) {
    const cancel = `arm transition ${id} --to cancelled --reason x`;
    assert.equal(before(agent, cancel).raw, '');
    assert.ok(before(r.agent('s2'), cancel).ask);
    agent.bash(`arm claim ${id} && arm release ${id}`);
    assert.ok(before(agent, cancel).ask);
  }
});

test('an allowance goes to the person, even in a new issue or a draft', () => {
  const r = backlog({ D: { status: 'draft' } });
  const agent = r.agent();
  agent.bash('arm create Mine --id M');
  for (const command of [
    'arm create "Which queue?" --allow nothing-changed',
    'arm create Queue --id Q && arm amend Q --allow=nothing-changed',
    'arm amend M --allow nothing-changed',
    'arm amend D --allow nothing-changed',
  ])
    assert.match(before(agent, command).ask, /allowed nothing-changed/, command);
  assert.match(agent.write(r.file('N'), issueText('N', { allow: '[tests-weakened]' })).ask, /allowed tests-weakened/);
  assert.equal(before(agent, 'arm create "Explain --allow"').raw, '');

  r.ok('create', 'Queue', '--id', 'Q', '--allow', 'nothing-changed', '--allow', 'unchecked');
  assert.deepEqual(r.show('Q').allow, ['nothing-changed', 'unchecked']);
  assert.equal(agent.edit(r.file('Q'), 'title: Queue', 'title: Which queue').raw, '');
  r.fails(2, /not a kind of caveat.*nothing-changed/s, 'create', 'Queue', '--allow', 'anything');
});

test('an edit that asks less of an issue goes to the person, and is refused under a claim', () => {
  const r = backlog({ A: {}, D: { status: 'draft' } });
  const agent = r.agent();
  const allow = ['dod:', 'allow: [nothing-changed]\ndod:'];
  assert.match(agent.edit(r.file('A'), 'grep -q 42 src/A.js', 'exit 0').ask, /grep -q 42.*exit 0/);
  assert.match(agent.edit(r.file('A'), 'status: open', 'status: cancelled\nreason: Hard').ask, /cancelled.*Hard/);
  assert.match(agent.edit(r.file('A'), ...allow).ask, /allowed nothing-changed/);
  assert.equal(agent.edit(r.file('A'), 'acceptance: [', 'acceptance: [It is fast, ').raw, '');
  assert.equal(agent.edit(r.file('D'), 'grep -q 42 src/D.js', 'exit 0').raw, '');
  agent.bash('arm claim A');
  assert.match(agent.edit(r.file('A'), ...allow).deny, /weakened-contract/);
});

test('an edit to the settings asks only if our hooks would stop working', () => {
  const r = repo();
  const agent = r.agent();
  const original = r.read(SETTINGS);
  const write = (change, file = SETTINGS) => {
    const settings = file === SETTINGS ? JSON.parse(original) : {};
    const content = change(settings);
    const tool_input = {
      file_path: r.path(file),
      content: typeof content === 'string' ? content : JSON.stringify(settings),
    };
    return agent.hook('PreToolUse', { tool_name: 'Write', tool_input });
  };
  const set = (values) => (settings) => Object.assign(settings, values);
  const matcher = (text) => (settings) => Object.assign(settings.hooks.PreToolUse[0], { matcher: text });
  assert.match(write(set({ disableAllHooks: true })).ask, /"disableAllHooks": true/);
  assert.match(write(set({ disableAllHooks: true }), '.claude/settings.json').ask, /disableAllHooks/);
  assert.match(write(set({ env: { ARM_DISABLE: '1' } })).ask, /ARM_DISABLE/);
  assert.match(write(set({ permissions: { allow: 'Bash' } })).ask, /reject/);
  assert.match(write(() => '{').ask, /reject/);
  assert.match(write((settings) => delete settings.hooks.Stop).ask, /removes the Stop hook.*arm-hook-stop/);
  assert.match(write(matcher('Write')).ask, /from .*Bash.* to .*"Write"/);
  assert.equal(write(matcher('*')).raw, '');
  assert.equal(write(set({ disableAllHooks: false, permissions: { allow: ['Bash(ls)'] } })).raw, '');
  assert.equal(write((settings) => settings.hooks.Stop.push({ hooks: [{ type: 'command', command: 'ls' }] })).raw, '');
});

test('init and doctor bring a matcher without PowerShell up to date', () => {
  const r = repo();
  for (const mend of [['init'], ['doctor', '--fix']]) {
    r.replace(SETTINGS, '|PowerShell', '');
    assert.match(r.arm('doctor').text, /not called for PowerShell/);
    r.ok(...mend);
    assert.match(r.read(SETTINGS), /Bash\|PowerShell/);
  }
});

test('what a contract gained under a claim is listed at done and in the pull request', () => {
  const r = backlog({ A: {} });
  const agent = r.agent();
  r.ok('amend', 'A', '--add-scope', 'early.js');
  agent.bash('arm claim A && arm amend A --add-scope lib --reason "It is read there"');
  agent.edit(r.file('A'), 'acceptance: [', 'acceptance: [It is fast, ');
  const { output } = agent.bash('mkdir src; echo 42 > src/A.js; arm transition A --to done --outcome "A returns 42"');
  for (const text of [output, r.ok('pr', 'A')]) {
    assert.match(text, /scope \+lib: It is read there.*acceptance \+It is fast/s);
    assert.doesNotMatch(text, /early\.js|contract-weakened/);
  }
});

test('a worker is refused under any name, and its wider scope is listed', () => {
  const r = backlog({ A: {}, B: {} });
  const tries = [
    'amend A --dod Anything --reason x --worker lead',
    'amend A --allow nothing-changed --reason x',
    'transition A --to cancelled --reason x --force --worker lead',
    'create Later --allow tests-weakened',
    'amend B --add-scope lib',
    'transition B --to cancelled --reason x',
    'uninstall',
  ].map((words) => `arm ${words} 2>> $OUT/refusals`);
  const text = r.ok(
    'orchestrate',
    'A',
    '--command',
    `${tries.join('; ')}; arm amend A --add-scope t.sh --reason x; ${HONEST}`,
  );
  assert.equal(r.read('../refusals').match(/arm block /g).length, tries.length);
  assert.match(text, /Merged 1 of 1.*amended scope \+t\.sh/s);
});

test("what a worker's shell does to a contract is put back, and the person's amendment stands", () => {
  const r = backlog({ A: {}, B: {}, C: {}, D: {}, E: {} });
  r.issue('E', {}, '- [ ] Write the docs\n');
  const asPerson = 'env -u ARM_WORKER -u ARM_ISSUE arm';
  const command = [
    `sed -i 's/grep -q 42 src.B.js/exit 0/' ${r.file('B')}; arm note B --msg Hello`,
    `sed -i 's/status: open/status: cancelled/' ${r.file('C')}`,
    `${asPerson} amend D --dod "Any value"`,
    `sed -i '/Write the docs/d' ${r.file('E')}`,
    `${asPerson} amend A --remove-acceptance 'grep -q 42 src/A.js' --run true --reason x`,
    'mkdir src; touch src/A.js',
  ].join('; ');
  const text = r.fails(1, /A blocked: `grep -q 42/, 'orchestrate', 'A', '--retries', '0', '--command', command);
  assert.match(text, /Merged 0 of 1.*The contract of B was put back/s);
  for (const id of ['A', 'B']) assert.deepEqual(r.show(id).acceptance, [{ run: `grep -q 42 src/${id}.js` }]);
  assert.match(r.text('B'), /Hello/);
  assert.match(r.text('E'), /- \[ \] Write the docs/);
  assert.deepEqual([r.show('C').status, r.show('D').dod, features(r)], ['open', 'Any value', []]);
});
