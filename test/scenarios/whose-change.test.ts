import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { test } from 'node:test';
import { sleep } from '../../lib/files/write.ts';
import { repo } from '../support/repo.ts';

const DONE = "arm transition T1 --to done --outcome 'T1 returns its value now'";

function working(fields = {}) {
  const r = repo({ files: { 'src/old.js': 'old\n', 'notes.txt': 'notes\n' } });
  r.issue('T1', fields);
  r.commit();
  const agent = r.agent();
  agent.bash('arm claim T1');
  agent.write('src/T1.js', '1\n');
  /** Does something between tool calls, clear of the tick of the files' clock. */
  const person = (command) => {
    sleep(15);
    r.sh(command);
    sleep(15);
  };
  const finishes = (who = agent) => {
    const { code, output } = who.bash(DONE);
    assert.equal(code, 0, output);
    return output;
  };
  const isRefused = (files, who = agent) => {
    const { output } = who.bash(DONE);
    assert.ok(output.includes(`changed outside the scope: ${files}\n`), output);
    return output;
  };
  return { r, agent, person, finishes, isRefused };
}

const shell = (command, more = {}) => ({ tool_name: 'Bash', tool_input: { command, ...more } });

test("the person's edit, commit, deletion and rename are not charged, and the agent's are", () => {
  const { r, agent, person, isRefused, finishes } = working();
  person('echo mine >> README.md && git commit -qm mine README.md && mv notes.txt moved.txt');
  agent.bash('mv src/old.js src/new.js');
  isRefused('src/new.js, src/old.js');
  agent.bash('mv src/new.js src/old.js');
  assert.match(finishes(), /not part of T1: README.md, moved.txt, notes.txt/);
  assert.match(r.text('T1'), /not the holder's changes: README.md, moved.txt, notes.txt/);
});

test("the person's deletion stays theirs when the agent then works in that folder", () => {
  const { agent, person, finishes } = working();
  person('rm notes.txt');
  agent.hook('UserPromptSubmit', { prompt: 'Go on' });
  agent.bash('touch scratch && rm scratch');
  person('rm src/old.js');
  agent.write('src/T1.js', '2\n');
  finishes();
});

test("the person's edit survives the agent's stash and commit, until the agent adds to it", () => {
  const { agent, person, isRefused } = working();
  person('echo mine >> README.md && echo mine >> notes.txt');
  agent.bash('git stash -q && git stash pop -q && git commit -qam all');
  agent.bash('echo more >> notes.txt');
  isRefused('notes.txt');
});

test("the agent's stray stays its own when the person touches or commits it", () => {
  const { agent, person, isRefused } = working();
  agent.bash('echo x >> README.md');
  agent.stop();
  agent.bash('echo x > stray.js');
  person('echo y >> README.md && touch stray.js && git commit -qm all README.md');
  isRefused('README.md, stray.js');
});

test("another window's work is not charged, even an edit during the holder's command", () => {
  const { r, agent, isRefused } = working();
  sleep(15);
  r.agent('s2').bash('echo theirs >> notes.txt');
  sleep(15);
  agent.hook('PreToolUse', shell('make'));
  r.agent('s2').write('README.md', 'theirs\n');
  r.write('stray.js', 'x');
  agent.hook('PostToolUse', shell('make'));
  isRefused('stray.js');
});

test('an interrupted call, a background command, an MCP tool and a subagent are all the holder', () => {
  const { r, agent, person, isRefused } = working();
  agent.hook('PreToolUse', shell('make'));
  r.write('a.js', 'x');
  agent.hook('UserPromptSubmit', { prompt: 'Not that' });
  person('echo mine >> README.md');
  agent.hook('PreToolUse', shell('make', { run_in_background: true }));
  agent.hook('PostToolUse', shell('make', { run_in_background: true }));
  person('echo x > b.js');
  agent.stop();
  r.write('c.js', 'x');
  agent.hook('PostToolUse', { tool_name: 'mcp__files__write', tool_input: {}, duration_ms: 20 });
  r.agent('s1', 'helper').bash('echo x > d.js');
  person('echo mine >> notes.txt');
  agent.hook('PostToolUse', { tool_name: 'AskUserQuestion', tool_input: {}, duration_ms: 5000 });
  isRefused('a.js, b.js, c.js, d.js');
});

test('a claim that passes to another session keeps who changed what', () => {
  const { r, agent, person, isRefused } = working();
  agent.bash('echo x > stray.js');
  person('echo mine >> README.md');
  const next = r.agent('s2');
  assert.equal(next.bash('arm claim T1 --take --reason restarted').code, 0);
  isRefused('stray.js', next);
});

test("an edit under an earlier claim does not make the person's change the holder's", () => {
  const { agent, person, finishes } = working({ scope: '[src/T1.js, notes.txt]' });
  agent.write('notes.txt', 'by the agent\n');
  assert.equal(agent.bash('git commit -qm notes notes.txt && arm release T1').code, 0);
  person("sed -i.bak 's/, notes.txt]/]/' .armature/issues/T1.md && rm .armature/issues/T1.md.bak");
  assert.equal(agent.bash('arm claim T1').code, 0);
  person('echo mine >> notes.txt');
  assert.match(finishes(), /not part of T1: notes.txt/);
});

test("the person's edit stays theirs when the agent writes the same bytes again", () => {
  const { agent, person, finishes } = working();
  person('echo mine >> README.md && echo mine >> notes.txt');
  agent.hook('UserPromptSubmit', { prompt: 'Format it all' });
  agent.bash('touch README.md && cp notes.txt ../copy && mv ../copy notes.txt');
  assert.match(finishes(), /not part of T1: README.md, notes.txt/);
});

test('what the person commits between turns stays theirs when the agent then works in that folder', () => {
  const { agent, person, finishes } = working();
  agent.stop({ last_assistant_message: 'Shall I go on?' });
  person('git rm -q notes.txt && git commit -qm mine notes.txt');
  agent.hook('UserPromptSubmit', { prompt: 'Go on' });
  agent.bash('touch scratch && rm scratch');
  assert.match(finishes(), /not part of T1: notes.txt/);
});

test('a damaged line of the log does not clear the holder of what that call did', () => {
  const { r, agent, isRefused } = working();
  agent.bash('echo x >> README.md');
  const log = '.armature/run/sessions/s1/calls.jsonl';
  r.write(log, r.read(log).slice(0, -20));
  agent.bash('true');
  isRefused('README.md');
});

test('without a record of calls, every change is the holder', () => {
  const { r, person, isRefused } = working();
  person('echo mine >> README.md');
  rmSync(r.path('.armature/run/sessions/s1/calls.jsonl'));
  isRefused('README.md');
});

test('what a criterion writes is not charged and keeps the receipt, but it launders nothing', () => {
  const { agent, isRefused, finishes } = working({ acceptance: '[run: echo $$ > report.xml; echo >> notes.txt]' });
  agent.bash('echo x >> notes.txt && arm verify T1');
  isRefused('notes.txt');
  agent.bash('git checkout -q notes.txt && echo by hand > report.xml');
  assert.match(finishes(), /Written by its checks.*notes.txt, report.xml/);
});

test("what the agent's merge brought in is not charged, nor the person's edit to it", () => {
  const { r, agent, person, finishes } = working();
  const other = r.worktree('other');
  other.write('theirs.js', 'x\n');
  other.commit();
  agent.bash('git merge -q other');
  agent.stop();
  person('echo mine >> theirs.js');
  finishes();
});

test("a sandbox's placeholders are no changes, and other empty files are", () => {
  const { agent, isRefused } = working();
  agent.bash('touch .bashrc .mcp.json .claude/hooks empty.py && echo x > .zshrc');
  isRefused('.zshrc, empty.py');
});

const printed = (text, verb) =>
  RegExp(`\`(arm ${verb} [^\`]+)\``)
    .exec(text)[1]
    .replaceAll(/<[^>]+>/g, 'The page names the shop');

test('the printed fix covers every file in one step', () => {
  const { agent, finishes } = working();
  agent.bash('mkdir -p gen/deep && for n in $(seq 60); do echo $n > gen/deep/$n.js; done; echo x > "a b.js"');
  assert.equal(agent.bash(printed(agent.bash(DONE).output, 'amend')).code, 0);
  finishes();
});

test('an unrelated fix gets an issue of its own, and the held one is not widened', () => {
  const { r, agent, isRefused, finishes } = working();
  agent.bash('echo fixed >> notes.txt');
  const { id } = JSON.parse(agent.bash(`${printed(isRefused('notes.txt'), 'create')} --json 2>/dev/null`).output);
  assert.equal(agent.bash(`arm claim ${id} && arm transition ${id} --to done --outcome 'The notes are right'`).code, 0);
  const advice = printed(agent.write('README.md', '# The shop\n').deny, 'create');
  const second = JSON.parse(agent.bash(`${advice} --json 2>/dev/null`).output).id;
  agent.bash(`arm claim ${second}`);
  assert.equal(agent.write('README.md', '# The shop\n').raw, '');
  finishes();
  assert.deepEqual(r.show('T1').scope, ['src/T1.js']);
});

test('Stop holds for a change by the agent or its subagent, and for nothing else', () => {
  const { r, agent, person } = working();
  const holds = (act) => {
    sleep(15);
    agent.hook('UserPromptSubmit', { prompt: 'Next' });
    act();
    return agent.stop().block !== undefined;
  };
  assert.ok(!holds(() => agent.bash('node --version; git branch --show-current')));
  assert.ok(!holds(() => agent.bash('git add -A && git commit -qm work')));
  assert.ok(!holds(() => [agent.bash('ls'), person('echo mine >> README.md'), agent.bash('ls')]));
  assert.ok(holds(() => agent.bash('echo 2 > src/T1.js && git commit -qam more')));
  assert.ok(holds(() => agent.bash('rm src/T1.js')));
  const helper = r.agent('s1', 'helper');
  assert.ok(holds(() => [helper.bash('echo 3 > src/T1.js'), helper.stop()]));
});
