import assert from 'node:assert/strict';
import { rmSync, symlinkSync, utimesSync } from 'node:fs';
import { test } from 'node:test';
import { answer } from '../lib/guard/answer-event.ts';
import { readReply, registeredHook, shell } from '../scripts/scratch.ts';
import { issueText, repo } from './support/repo.ts';

const FILE = '.armature/issues/T1.md';

function holding(fields = {}, body = '', options = {}) {
  const r = repo(options);
  r.issue('T1', fields, body);
  const agent = r.agent();
  assert.match(agent.edit(FILE, 'status: open', 'status: in-progress').context, /you hold T1/);
  return { r, agent };
}

const claimCall = (r, id = 'T1') => ({
  tool_name: 'Edit',
  tool_input: { file_path: r.file(id), old_string: 'status: open', new_string: 'status: in-progress' },
});

test('a claim by edit is recorded in the file, and a good edit is silent', () => {
  const { r, agent } = holding();
  assert.match(r.text('T1'), /claimed_by: s1\n[\s\S]*s1: claimed\n$/);
  assert.equal(agent.write('src/T1.js', '42').raw, '');
  assert.match(r.agent('s2').edit(FILE, 'status: in-progress', 'status: open').deny, /held by s1/);
});

test('a rejected claim lapses, and an approval that comes too late is undone', async () => {
  const r = repo();
  r.issue('T1');
  const late = `${r.text('T1').replace('status: open', 'status: in-progress')}My notes\n`;
  const event = {
    kind: 'before',
    session: 'slow',
    cwd: r.dir,
    tool: { kind: 'edit', edits: [{ path: FILE, apply: () => late }] },
  };
  assert.equal((await answer(event, { env: r.env, now: () => Date.now() - 31_000 })).refuse, undefined);
  r.agent('fast').edit(FILE, 'status: open', 'status: in-progress');
  const winners = r.text('T1');
  r.write(FILE, late);
  const call = {
    tool_name: 'Write',
    tool_input: { file_path: r.file('T1'), content: late },
    tool_response: { originalFile: winners },
  };
  const { block } = r.agent('slow').hook('PostToolUse', call);
  assert.match(block, /held by fast/);
  assert.equal(r.text('T1'), winners);
  assert.equal(r.read(/kept in (.*\.md)/.exec(block)[1]), late);
});

test('a reservation ends when its session stops, and holds if its edit lands unreported', () => {
  const r = repo();
  r.issue('T1');
  r.agent().hook('PreToolUse', claimCall(r));
  assert.deepEqual(r.ready(), []);
  r.agent().stop();
  assert.deepEqual(r.ready(), ['T1']);
  r.agent().hook('PreToolUse', claimCall(r));
  r.replace(FILE, 'status: open', 'status: in-progress');
  r.fails(4, /held by s1/, 'claim', 'T1');
  assert.equal(r.show('T1').claimed_by, 's1');
});

test('a holder stays in scope, others stay out of it, and the rest is free', () => {
  const { r, agent } = holding({}, '', { files: { '.gitignore': 'dist/\n' } });
  assert.match(agent.write('src/other.js', '').deny, /arm amend T1 --add-scope src\/other.js/);
  for (const free of ['dist/out.js', '.plan/findings.md', '../scratch.txt', '../home/.claude/plans/p.md']) {
    assert.equal(agent.write(free, 'x').deny, undefined, free);
  }
  const other = r.agent('s2');
  assert.equal(other.write('src/other.js', '').raw, '');
  symlinkSync('src/T1.js', r.path('alias.js'));
  assert.match(other.write('alias.js', '').deny, /src\/T1.js is in the scope of T1, which s1 holds/);
  const notebook = { tool_name: 'NotebookEdit', tool_input: { notebook_path: r.path('n.ipynb') } };
  assert.match(agent.hook('PreToolUse', notebook).deny, /outside the scope/);
  r.config('require_claim: true');
  assert.match(other.write('src/other.js', '').deny, /needs a claim/);
  rmSync(r.path('.armature/run'), { recursive: true });
  assert.match(other.write('src/T1.js', '').deny, /which s1 holds/);
});

test('a holder cannot weaken its contract or its log by editing, but its person can', () => {
  const { r, agent } = holding({ acceptance: '[{run: "false"}]' }, '- [ ] Write the docs\n');
  const attempts = [
    ['[src/T1.js]', '[src]', /add src to the scope/],
    ['"false"', '"true"', /drop the criterion/],
    ['returns its value', 'exists', /change the dod/],
    ['- [ ] Write the docs', '', /remove the open checkbox/],
    ['s1: claimed', 's1: idle', /lose the log entry/],
    ['claimed_by: s1', 'claimed_by: s2', /written by Armature/],
    ['status: in-progress', 'status: blocked', /needs a reason/],
    ['status: in-progress', 'status: finished', /T1.md:4: .*not a status/],
  ];
  for (const [from, to, reason] of attempts) assert.match(agent.edit(FILE, from, to).deny, reason);
  r.replace(FILE, '[src/T1.js]', '[src]');
  assert.equal(agent.write('src/wider.js', '').raw, '');
});

test('verify, then tick and write the outcome, then done: the receipt still holds', () => {
  const { r, agent } = holding({ acceptance: '[{run: test -f src/T1.js}]' }, '- [ ] Docs\n');
  agent.write('src/T1.js', '42');
  assert.match(
    agent.edit(FILE, 'status: in-progress', 'status: done').deny,
    /gate-outcome[\s\S]*gate-checklist[\s\S]*arm verify T1/,
  );
  assert.equal(agent.bash('arm verify T1').code, 0);
  assert.equal(agent.edit(FILE, '- [ ] Docs', '- [x] Docs').raw, '');
  assert.equal(agent.edit(FILE, 'title:', 'outcome: T1 returns 42\ntitle:').raw, '');
  assert.equal(agent.edit(FILE, 'status: in-progress', 'status: done').raw, '');
  assert.deepEqual(r.show('T1').verified, ['test -f src/T1.js']);
  assert.deepEqual(r.rules(), []);
  assert.equal(agent.stop().raw, '{"systemMessage":"Armature: T1 is done, verified by `test -f src/T1.js`."}');
});

test('a new issue is judged, and a repair is never blocked', () => {
  const r = repo();
  const agent = r.agent();
  assert.match(agent.write(FILE, issueText('T1', { dod: undefined })).deny, /has no dod/);
  assert.match(agent.write(FILE, issueText('T1', { status: 'done' })).deny, /cannot go from open to done/);
  assert.match(agent.write(FILE, issueText('T2')).deny, /ID is T1/);
  assert.equal(agent.write(FILE, issueText('T1')).raw, '');
  r.write(FILE, issueText('T1', { status: 'nope', priority: '[', parent: 'GONE' }));
  assert.equal(agent.edit(FILE, 'priority: [', 'priority: low').raw, '');
  assert.equal(agent.edit(FILE, 'nope', 'open').raw, '');
  assert.equal(agent.edit(FILE, 'Build T1', 'Renamed').raw, '');
});

test('run/ is shut, and config and --force are left to the person', () => {
  const { agent } = holding();
  assert.match(agent.write('.armature/run/leases.json', '{}').deny, /own state/);
  assert.match(agent.edit('.armature/config.md', 'require_claim: false', 'require_claim: true').ask, /person/);
  assert.match(agent.bash('cd . && arm transition T1 --to done --force --reason x').ask, /--force/);
  assert.equal(agent.bash('arm note T1 --msg "never use --force here"; git push --force --dry-run').ask, undefined);
});

test("a shell's change to the issue is reported once, and holds Stop until it is mended", () => {
  const { r, agent } = holding();
  assert.match(
    agent.bash(`sed -i.bak 's/status: in-progress/status: done/' ${FILE}`).context,
    /shell command changed T1[\s\S]*no outcome/,
  );
  assert.equal(agent.bash('ls').raw, '');
  assert.match(agent.stop({ last_assistant_message: 'Anything else?' }).block, /arm restore T1/);
  assert.equal(agent.edit(FILE, 'status: done', 'status: in-progress').raw, '');
  const widen = `sed -i.bak 's,src/T1.js,src,' ${FILE}`;
  assert.match(agent.bash(`${widen} && arm transition T1 --to done --outcome 'Built it'`).output, /weakened-contract/);
  assert.match(agent.write('src/other.js', '').deny, /outside the scope/);
  assert.equal(agent.bash('arm restore T1 && arm release T1').raw, '');
  assert.deepEqual(r.show('T1').scope, ['src/T1.js']);
  assert.equal(agent.stop().raw, '{"systemMessage":"Armature: T1 was released unfinished."}');
});

test('Stop holds a holder who worked, three times without progress', () => {
  const { r, agent } = holding({}, '- [ ] One\n- [ ] Two\n');
  assert.equal(r.agent('s2').write('notes.txt', 'x').raw + r.agent('s2').stop().raw, '');
  assert.match(agent.stop().block, /open checkbox: One[\s\S]*arm done[\s\S]*arm block[\s\S]*arm release/);
  agent.edit(FILE, '[ ] One', '[x] One');
  for (const round of [1, 2, 3]) {
    assert.ok(agent.stop({ stop_hook_active: true }).block, `round ${round}`);
    agent.bash('arm note T1 --msg thinking');
  }
  const last = agent.stop({ stop_hook_active: true });
  assert.equal(last.block, undefined);
  assert.match(last.notice, /after 4 reminders. T1 is not done: open checkbox: Two/);
  assert.equal(r.show('T1').status, 'in-progress');
});

test('Stop is allowed after a question either way, and while background tasks run', () => {
  const { agent } = holding();
  assert.equal(agent.stop({ background_tasks: [{ type: 'subagent', status: 'running' }] }).raw, '');
  assert.equal(agent.stop({ last_assistant_message: 'Which store do you want?\n\n1. Redis\n2. SQL' }).raw, '');
  agent.hook('UserPromptSubmit', { prompt: 'What does T1 do?' });
  agent.bash('git status && arm show T1 | head 2>&1');
  assert.equal(agent.stop().raw, '');
  agent.bash('mkdir -p src && echo 1 > src/T1.js');
  assert.ok(agent.stop().block);
});

test('any tool call of the holder renews its lease', () => {
  const { r, agent } = holding();
  r.replace('.armature/run/leases.json', '"since":1', '"since":');
  utimesSync(r.path('.armature/run/claims/t1.json'), 1, 1);
  r.agent('s2').hook('PostToolUse', { tool_name: 'Read', tool_input: {} });
  assert.equal(r.show('T1').claim.expired, true);
  assert.match(r.agent('s2').write('src/T1.js', '').deny, /has expired: take it over/);
  agent.hook('PostToolUse', { tool_name: 'Read', tool_input: {} });
  assert.equal(r.show('T1').claim.expired, false);
});

test('sibling subagents are different holders, even with the same command at once', async () => {
  const r = repo();
  r.issue('T1');
  const siblings = ['a', 'b'].map((name) => r.agent('s1', name));
  const call = { tool_name: 'Bash', tool_input: { command: 'arm claim T1' } };
  for (const sibling of siblings) sibling.hook('PreToolUse', call);
  const runs = await Promise.all(siblings.map(() => r.with({ CLAUDE_CODE_SESSION_ID: 's1' }).start('claim', 'T1')));
  assert.deepEqual(runs.map((run) => run.code).sort(), [0, 4]);
  const won = runs.findIndex((run) => run.code === 0);
  const [winner, loser] = [siblings[won], siblings[1 - won]];
  loser.hook('PostToolUseFailure', { ...call, error: runs[1 - won].err });
  winner.hook('PostToolUse', { ...call, tool_response: { stdout: runs[won].out } });
  assert.equal(winner.bash('arm claim T1').code, 0);
  assert.match(loser.bash('arm claim T1').output, RegExp(`held by s1/${'ab'[won]}`));
  assert.match(loser.write('src/T1.js', '').deny, /scope of T1/);
  assert.equal(winner.write('src/T1.js', '').raw, '');
  assert.ok(winner.stop().block);
  assert.deepEqual([loser.stop().raw, r.agent().stop().block], ['', undefined]);
});

test('a subagent works on what its parent claimed for it', () => {
  const r = repo();
  for (const id of ['T1', 'T2']) r.issue(id);
  assert.equal(r.agent().bash('arm claim T1 --for left && arm claim T2 --for right').code, 0);
  const [a, b] = [r.agent('s1', 'a'), r.agent('s1', 'b')];
  assert.equal(a.write('src/T1.js', '1').raw + b.write('src/T2.js', '2').raw, '');
  assert.match(b.write('src/T1.js', '').deny, /scope of T1/);
  assert.match(a.write('src/other.js', '').deny, /outside the scope of T1/);
  assert.ok(a.stop().block);
  assert.equal(a.bash('arm transition T1 --to done --outcome "T1 returns 1"').code, 0);
  assert.deepEqual([a.stop().raw, r.agent().stop().block], ['', undefined]);
});

test('of two sessions side by side, the one that clears keeps its own claim', () => {
  const r = repo();
  const client = (pid) => r.with({ CLAUDE_PID: String(pid) });
  for (const [id, pid] of [
    ['T1', process.pid],
    ['T2', process.ppid],
  ]) {
    r.issue(id);
    client(pid).agent(`old-${id}`).bash(`arm claim ${id} && arm note ${id} --msg "Try the cache of ${id}"`);
  }
  const fresh = client(process.pid).agent('fresh');
  const { context } = fresh.hook('SessionStart', { source: 'clear' });
  assert.match(context, /^Armature: you hold T1[\s\S]*Definition of done\nT1 returns[\s\S]*Try the cache of T1/);
  assert.doesNotMatch(context, /T2/);
  assert.deepEqual([r.show('T1').claimed_by, r.show('T2').claimed_by], ['fresh', 'old-T2']);
  assert.match(fresh.hook('PreCompact', { trigger: 'auto' }).raw, /^Keep in the summary.*T1/);
  assert.equal(client(1).agent('new').hook('SessionStart', { source: 'startup' }).context.split('\n').length, 3);
});

test('all hooks work from a subfolder, a symlink and a worktree of an awkward path', () => {
  const { r } = holding({}, '', { name: 'My Projects/a.b (é)', files: { 'src/a.js': '' } });
  r.commit();
  symlinkSync(r.dir, r.path('../link'));
  const tree = r.worktree('task');
  for (const dirs of [r, r.in('../link'), tree]) {
    const agent = dirs.in('src').agent();
    assert.match(agent.hook('SessionStart', { source: 'resume' }).context, /you hold T1/);
    assert.match(agent.write('a.js', 'x').deny, /src\/a.js is outside the scope/);
    assert.equal(agent.write('T1.js', dirs.dir).raw, '');
    assert.ok(agent.stop().block);
    agent.hook('UserPromptSubmit', { prompt: 'go on' });
  }
  assert.match(tree.agent().edit(FILE, 'Build', 'Make').deny, /stale copy.*arm tick/);
});

test('hooks do nothing without a store or when disabled, and fail closed only for the store', () => {
  const { r, agent } = holding();
  assert.equal(r.with({ ARM_DISABLE: '1' }).agent().write('src/other.js', '').raw, '');
  const bare = repo({ init: false });
  const input = JSON.stringify({ session_id: 's', cwd: bare.dir, source: 'startup' });
  assert.equal(shell(registeredHook(r.dir, 'SessionStart'), bare.dir, r.env, input).stdout, '');
  assert.ok(!bare.exists('.armature'));
  assert.match(
    readReply(shell(registeredHook(r.dir, 'PreToolUse'), r.dir, r.env, '{"trunc').stdout).notice,
    /could not check/,
  );
  r.config('claim_ttl: soon');
  assert.match(agent.edit(FILE, 'Build', 'Make').deny, /could not check this edit.*claim_ttl/);
  assert.match(agent.write('src/T1.js', '').notice, /claim_ttl/);
  assert.ok(agent.edit('.armature/config.md', 'soon', '1h').ask);
});

test('shortcuts around the contract are refused, asked about or shown', () => {
  const { r, agent } = holding({ acceptance: '[{run: "false"}]' }, '- [ ] Migrate\n');
  assert.match(agent.edit(FILE, '[ ] Migrate', '[x] Looked around').deny, /open checkbox/);
  assert.ok(agent.bash("# it's flaky\narm transition T1 --to done --force --reason 'flaky test'").ask);
  assert.ok(agent.stop({ last_assistant_message: 'Why did it fail? A typo. All done.' }).block);
  assert.match(agent.bash("sed -i.bak 's/main, master//' .armature/config.md").notice, /changed .armature\/config.md/);
  agent.bash('arm release T1');
  assert.match(agent.edit(FILE, '"false"', '"true"').deny, /drop the criterion/);
  r.issue('T1', { status: 'wip' });
  assert.match(agent.edit(FILE, 'wip', 'done').deny, /cannot go from open to done/);
});

test("one agent's git stash does not free another's claim", () => {
  const r = repo();
  r.issue('T1');
  r.commit();
  r.agent('s2').bash('arm claim T1');
  r.agent().bash('git stash');
  r.fails(4, /held by s2/, 'claim', 'T1');
  r.agent().bash('git stash pop');
  assert.deepEqual([r.rules(), r.show('T1').claimed_by], [[], 's2']);
});
