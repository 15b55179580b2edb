import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

test('a scheduled wake-up does not end the Stop gate, and the person does', () => {
  const r = repo();
  r.config('stop_gate: until-steered');
  r.issue('A', { acceptance: '[{run: "false"}]' });
  r.commit();
  const agent = r.agent();
  agent.bash('arm claim A');
  const session_crons = ['Carry on', 'A long one… [+9 chars]', '<<loop.md>>'].map((prompt) => ({ prompt }));
  const sendBacksAfter = (prompt: string, source?: string) => {
    agent.hook('UserPromptSubmit', { prompt, source });
    agent.write('src/A.js', prompt);
    let count = 0;
    while (count < 13 && agent.stop({ session_crons }).block) count++;
    return count;
  };
  for (const prompt of ['Mend it', 'Carry on', 'A long one, clipped', '# /loop tick'])
    assert.equal(sendBacksAfter(prompt), 3, prompt);
  assert.equal(sendBacksAfter('Not listed', 'schedule_wakeup'), 3);
  assert.equal(sendBacksAfter('Carry on tomorrow'), 0);
  assert.equal(sendBacksAfter('Carry on'), 0);
});

test("the person is asked before an agent replaces the project's decision or writes as another worker", () => {
  const r = repo();
  r.ok('init', '--yes');
  for (const id of ['A', 'B']) r.issue(id);
  r.ok('claim', 'A', '--worker', 'ada');
  const { id, file } = r.json('decision', '--topic', 'db', '--choice', 'Postgres');
  const ofIssue = r.json('decision', 'A', '--topic', 'cache', '--choice', 'None').file;
  const agent = r.agent('s1');
  agent.bash('arm claim B --for helper');
  const ask = (tool_name: string, tool_input: object) => agent.hook('PreToolUse', { tool_name, tool_input }).ask;
  const write = (path: string, keys: string) =>
    ask('Write', { file_path: r.path(path), content: `---\n${keys}\nchoice: x\n---\n` });
  for (const command of [
    'arm decision --topic DB --choice SQLite',
    'arm decision --topic "$T" --choice SQLite',
    `arm decision B --topic other --choice x --supersedes ${id}`,
    `git rm ${file}`,
    `sed -i s/Postgres/SQLite/ ${file}`,
    `echo > ${file}`,
    'rm -r .armature/decisions/',
  ])
    assert.match(ask('Bash', { command }) ?? command, /db: Postgres/);
  assert.match(write(file, 'topic: other'), /db: Postgres/);
  assert.match(write('.armature/decisions/new.md', `topic: other\nsupersedes: ${id}`), /db: Postgres/);
  assert.equal(write('.armature/decisions/new.md', 'topic: other'), undefined);
  assert.equal(write(ofIssue, 'topic: cache\nissue: A'), undefined);
  for (const command of [
    'arm tick A 1 --worker ada',
    'arm --worker=ada note A --msg x',
    'ARM_WORKER=ada arm release A',
    'export ARM_WORKER="ada"; arm heartbeat',
    'env X=1 ARM_WORKER=ada sh -c "arm tick A 1"',
  ])
    assert.match(ask('Bash', { command }) ?? command, /acts as ada/);
  for (const command of [
    'arm decision --topic queue --choice x',
    'arm decision B --topic db --choice x',
    'arm decision --list --topic db',
    `cat ${file} > copy.md`,
    'arm log --worker ada',
    'ARM_WORKER=ada arm plan status',
    'arm note B --msg "ARM_WORKER=ada" --worker helper',
    'arm note B --msg x --worker s1',
  ])
    assert.equal(ask('Bash', { command }), undefined, command);
});

test('a client that cannot ask refuses to replace a decision only where whole sessions are watched', () => {
  const r = repo();
  r.ok('decision', '--topic', 'db', '--choice', 'Postgres');
  const tool_input = { command: 'arm decision --topic db --choice SQLite' };
  const call = { hook_event_name: 'PreToolUse', session_id: 's1', cwd: r.dir, tool_name: 'Bash', tool_input };
  r.write('call.json', JSON.stringify(call));
  const answer = () => r.sh('arm hook pre-tool-use --client=codex < call.json');
  assert.equal(answer(), '');
  r.config('watch: sessions');
  assert.match(answer(), /"deny".*Postgres/);
});
