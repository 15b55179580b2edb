// Each shipped skill has a story here, which brings about the state that the skill describes and runs its lines.
// When a skill gains a command, add a `run` for it at that point of the story.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FULL_PLAN } from '../support/plans.ts';
import { repo } from '../support/repo.ts';
import { follow, SKILL_FILES } from '../support/skills.ts';

const SPEC = '# Login\n\nIdle logins expire.\n';
const STORY = { STORY: 'S' };
const TASK_LIST = { FILE: 'openspec/changes/round-fees/tasks.md' };
const TASKS = '## 1. Storage\n\n- [ ] 1.1 Round the fees in `src/fees.js`\n';

const inSession = (r, session = 's1') => r.with({ CLAUDE_CODE_SESSION_ID: session });

function storyOfTasks(...ids) {
  const r = inSession(repo({ branch: 'story/S', files: { 'docs/login.md': SPEC } }));
  r.ok('init', '--yes');
  r.issue('S', { type: 'story' });
  for (const id of ids) {
    const acceptance = `[It is documented, {run: test -f src/${id}.js}]`;
    r.issue(id, { parent: 'S', scope: `["src/${id}.js (new)"]`, acceptance });
  }
  r.commit();
  return r;
}

function draftPlan() {
  const r = inSession(repo());
  r.ok('plan', 'init', 'cache', '--goal', 'Prices are cached', '--phase', 'Write');
  return r;
}

function runningPlan() {
  const r = draftPlan();
  r.ok('plan', 'approve');
  return r;
}

function worker(run) {
  const r = storyOfTasks('T1', 'T2', 'T3');
  r.issue('T1', { parent: 'S', priority: 'high', acceptance: '[{run: test -f src/T1.js}]' }, '- [ ] Export it\n');
  const T1 = { ID: 'T1' };
  assert.match(run(r, 'arm claim --next'), /T1 returns its value/);
  run(r, 'arm amend ID --add-scope PATH --reason TEXT', { ...T1, PATH: 'src/index.js', TEXT: 'It exports T1' });
  for (const file of ['src/T1.js', 'src/index.js']) assert.equal(r.agent().write(file, '1\n').deny, undefined);
  run(r, 'arm note TEXT', { TEXT: 'The index is sorted' });
  const decision = { ...T1, TEXT: ['exports', 'named', 'They can be searched for'] };
  run(r, 'arm decision ID --topic TEXT --choice TEXT --rationale TEXT', decision);
  run(r, 'arm tick ITEM', { ITEM: 'Export' });
  run(r, 'arm verify');
  run(r, 'arm done --outcome TEXT', { TEXT: 'src/index.js exports T1' });
  r.sh('git add src && git commit -qm "feat(T1): export it"');
  run(r, 'arm claim ID', { ID: 'T2' });
  run(r, 'arm create --title TEXT', { TEXT: 'Sort the index' });
  run(r, 'arm block --reason TEXT', { TEXT: 'The API key is missing' });
  run(r, 'arm claim ID', { ID: 'T3' });
  run(r, 'arm release ID --reason TEXT', { ID: 'T3', TEXT: 'It needs a designer' });
  assert.deepEqual(
    ['T1', 'T2', 'T3'].map((id) => r.show(id).status),
    ['done', 'blocked', 'open'],
  );

  const red = inSession(repo({ files: { 'a.test.cjs': "require('node:test')('old', () => { throw 1; });\n" } }));
  red.config('check: node --test');
  red.commit();
  assert.match(run(red, 'arm verify --accept-failures'), /a\.test\.cjs > old/);
}

function planner(run) {
  const r = inSession(repo({ files: { 'docs/login.md': SPEC } }));
  run(r, 'arm sources add --url PATH --title TEXT', { PATH: 'docs/login.md', TEXT: 'Login' });
  r.write('plan.json', run(r, 'arm decompose-apply --example'));
  const source = { SOURCE: r.json('sources', 'list').sources[0].id };
  run(r, 'arm decompose-apply --plan plan.json --source SOURCE --dry-run', source);
  run(r, 'arm decompose-apply --plan plan.json --source SOURCE', source);
  run(r, 'arm decompose-revert --plan plan.json');
  assert.deepEqual(r.json('list').issues, []);
  r.replace('plan.json', '"blocked_by": ["AUTH-T1"],', '');
  r.replace('plan.json', '["src/expiry.js (new)"]', '["src/expiry.js (new)", "src/timeout.js (new)"]');
  run(r, 'arm decompose-apply --plan plan.json --source SOURCE', source);
  assert.match(run(r, 'arm validate --strict', {}, 1), /overlap/);
  run(r, 'arm link --source LATER --dep EARLIER', { LATER: 'AUTH-T2', EARLIER: 'AUTH-T1' });
  run(r, 'arm validate --strict');
  run(r, 'arm dag-transition --issue ROOT', { ROOT: 'AUTH' });
  assert.match(run(r, 'arm ready --waves'), /AUTH-T1[\s\S]*AUTH-T2/);
  run(r, 'arm amend ID --allow tests-weakened', { ID: 'AUTH-T2' });
  assert.match(r.read(r.file('AUTH-T2')), /allow:[\s[-]*tests-weakened/);
  r.write(TASK_LIST.FILE, TASKS);
  assert.match(run(r, 'arm decompose-apply --from-plan FILE', TASK_LIST), /Created 2 drafts/);
}

/** Stands for the `gh` and `claude` programs, so that the real ones are never started. */
function fakeProgram(r, name, script) {
  const path = `${r.env.HOME}/bin/${name}`;
  r.write(path, `#!/bin/sh\n${script}\n`);
  r.sh(`chmod +x '${path}'`);
}

function coordinator(run) {
  const r = storyOfTasks('T1');
  const task = { ID: 'T1', NAME: 'w1' };
  const dispatch = (work) => {
    assert.match(run(r, 'arm ready --parent STORY', STORY), /T1/);
    const there = r.in(run(r, 'arm worktree ID', task).split('\n').at(-1));
    run(r, 'arm claim ID --for NAME', task);
    const brief = run(r, 'arm render-context ID --dispatch --slot NAME', task);
    const subagent = there.agent('s1', 'a1');
    work(there, subagent, brief);
    const finish = subagent.bash('arm done T1 --outcome "src/T1.js returns its value" --worker w1');
    assert.equal(finish.code, 0, finish.output);
    there.sh('git add src && git commit -qm "feat(T1): return the value"');
    assert.match(run(r, 'arm show ID', task), /done/);
    assert.match(run(r, 'arm show ID --diff', task), /\+\+\+ b\/src\/T1\.js/);
  };
  assert.match(run(r, 'arm ready --parent STORY --waves', STORY), /T1/);
  dispatch((_, subagent) => subagent.write('src/T1.js', '1\n'));

  r.write('src/T1.js', '2\n');
  r.sh('git add src && git commit -qm "Add a stub"');
  assert.match(run(r, 'git merge --squash task/ID', task, 1), /CONFLICT/);
  run(r, 'git reset --merge');
  run(r, 'arm reopen ID --reason TEXT', { ...task, TEXT: 'Merge story/S first' });
  dispatch((there, subagent, brief) => {
    assert.match(brief, /Merge story\/S first/);
    there.sh('git merge -q -X ours story/S');
    subagent.write('src/T1.js', '3\n');
    assert.match(run(r, 'arm status'), /T1/);
  });
  run(r, 'git merge --squash task/ID', task);
  r.sh('git commit -qm "feat(T1): return the value"');
  run(r, 'arm merged ID', task);

  run(r, 'arm cleanup');
  run(r, 'arm audit STORY', STORY);
  run(r, 'arm done STORY', STORY);
  assert.match(run(r, 'arm pr STORY', STORY), /returns its value/);
  r.commit();
  r.sh('git init -q --bare ../origin.git && git remote add origin ../origin.git');
  fakeProgram(r, 'gh', 'echo https://example.com/pull/1');
  assert.match(run(r, 'arm pr STORY --open', STORY), /pull\/1/);

  const unattended = storyOfTasks('T1');
  const result = '{"type":"result","subtype":"success","is_error":false,"result":"src/T1.js returns its value"}';
  fakeProgram(unattended, 'claude', `cat >/dev/null; mkdir -p src; echo 1 >src/T1.js; echo '${result}'`);
  run(unattended, 'arm orchestrate --parent STORY', STORY);
  assert.equal(unattended.show('T1').status, 'merged');
}

function auditor(run) {
  const r = storyOfTasks('T1');
  r.sh('arm sources add docs/login.md --title Login --id login');
  r.replace(r.file('T1'), 'status: open', 'status: open\nsources: [login]');
  r.replace(r.file('S'), 'status: open', 'status: open\nsources: [login]');
  r.commit();
  r.sh('git checkout -qb task/T1 && arm claim T1');
  r.write('src/T1.js', '1\n');
  r.done('T1');
  r.commit('feat(T1): return the value');
  r.sh('git checkout -q story/S && git merge -q task/T1 && arm merged T1');
  const fresh = inSession(r, 's2');
  assert.match(run(fresh, 'arm audit STORY', STORY), /It is documented/);
  assert.match(run(fresh, 'arm show ID --diff', { ID: 'T1' }), /^\+1$/m);
  assert.match(run(fresh, 'arm sources list'), /docs\/login.md/);
  assert.match(run(fresh, 'arm list --parent STORY', STORY), /T1/);
  assert.match(run(fresh, 'arm log ID', { ID: 'T1' }), /done/);
  run(fresh, 'arm reopen ID --reason TEXT', { ID: 'T1', TEXT: 'It is not documented' });
  run(fresh, 'arm create --parent STORY --title TEXT', { ...STORY, TEXT: 'Expire idle logins' });
  assert.deepEqual([r.show('T1').status, r.json('list', '--parent', 'S').issues.length], ['open', 2]);
}

function planning(run) {
  const r = inSession(repo());
  r.config('check: test -f cache.js\nplan_check: true');
  const outline = { NAME: 'cache', TEXT: 'Prices are cached', TITLE: ['Write', 'Load test'] };
  run(r, 'arm plan init NAME --goal TEXT --phase TITLE --phase TITLE', outline);
  const checklist = '.plan/phases/phase1_write/checklist.md';
  r.agent().write(checklist, '- [ ] Expire entries\n');
  run(r, 'arm plan approve');
  assert.match(run(r, 'arm plan resume'), /Expire entries/);
  assert.equal(r.agent().write('cache.js', '1\n').deny, undefined);
  assert.equal(r.agent().edit(checklist, '[ ]', '[x]').deny, undefined);
  run(r, 'arm plan advance --next TEXT', { TEXT: 'Start the load test' });
  run(r, 'arm plan finding TEXT', { TEXT: 'Prices change hourly' });
  run(r, 'arm plan decision TEXT --rationale TEXT', { TEXT: ['Use a Map', 'It is enough'] });
  run(r, 'arm plan error TEXT --resolution TEXT', { TEXT: ['Out of memory', 'Cap the size'] });
  run(r, 'arm plan progress TEXT', { TEXT: 'Wrote the cache' });
  run(r, 'arm plan add-phase TITLE', { TITLE: 'Document' });

  const wait = { WHO: 'the load test', WHEN: '15:00 UTC', TEXT: 'Read its report' };
  for (const ending of ['arm plan set blocked --blocker TEXT', 'arm plan set paused']) {
    run(r, 'arm plan set awaiting-result --owner WHO --checkpoint WHEN --next TEXT', wait);
    assert.match(run(r, 'arm plan tick'), /Read its report/);
    run(r, ending, { TEXT: 'The rig is down' });
    r.ok('plan', 'set', 'running');
  }
  run(r, 'arm plan set awaiting-result --owner WHO --checkpoint WHEN --next TEXT', wait);
  run(r, 'arm plan set running');

  r.agent().write('cache.js', '2\n');
  const complete = () =>
    r
      .agent()
      .edit(
        '.plan/overview.md',
        '[ ] phase2_load_test: Load test → in_progress',
        '[x] phase2_load_test: Load test → complete',
      );
  assert.match(complete().deny, /arm plan verify/);
  run(r, 'arm plan verify');
  assert.equal(complete().deny, undefined);
  assert.match(run(r, 'arm plan close'), /is complete/);

  r.write(TASK_LIST.FILE, TASKS);
  assert.match(run(r, 'arm plan list'), /round-fees/);
  run(r, 'arm plan use FILE', TASK_LIST);
  assert.match(run(r, 'arm plan resume'), /Round the fees/);
}

function checklist(run) {
  const r = inSession(repo());
  r.write('../plan.md', FULL_PLAN);
  assert.match(run(r, 'arm plan check FILE', { FILE: r.path('../plan.md') }), /passes/);
}

function loopRound(run) {
  const r = runningPlan();
  assert.match(run(r, 'arm plan tick'), /Work on Write/);
  assert.match(run(r, 'arm plan tick'), /Nothing changed/);
  r.ok('plan', 'advance');
  assert.match(run(r, 'arm plan tick'), /End the loop/);
  run(r, 'arm plan close');
  assert.match(run(r, 'arm plan tick', {}, 3), /no active plan/);
}

const STORIES = {
  'commands/plan-approve.md': (run) => assert.match(run(draftPlan(), 'arm plan approve'), /running[\s\S]*Next action/),
  'commands/plan-attest.md': (run) => assert.match(run(runningPlan(), 'arm plan attest'), /SHA256: [0-9a-f]{64}/),
  'commands/plan-goal.md': (run) => assert.match(run(runningPlan(), 'arm plan goal'), /^.*Prices are cached$/),
  'commands/plan-loop.md': loopRound,
  'loop.md': (run) => {
    loopRound(run);
    assert.match(run(runningPlan(), 'arm plan progress TEXT', { TEXT: 'Wrote the cache' }), /progress.md/);
  },
  'skills/armature-auditor/SKILL.md': auditor,
  'skills/armature-coordinator/SKILL.md': coordinator,
  'skills/armature-plan-checklist/SKILL.md': checklist,
  'skills/armature-planner/SKILL.md': planner,
  'skills/armature-planning/SKILL.md': planning,
  'skills/armature-worker/SKILL.md': worker,
};

for (const file of SKILL_FILES)
  test(`every command line in ${file} works`, () => follow(file, STORIES[file] ?? (() => {})));

test('a line that no story runs is noticed, wherever a skill has it', () => {
  const skills = ['Run `arm\nstatus`.', '1. Then:\n\n   ```sh\n   arm status\n   ```', '```console\n$ arm status\n```'];
  for (const skill of skills) assert.throws(() => follow('new.md', () => {}, skill), /does not run:\narm status/);
  assert.deepEqual(Object.keys(STORIES).sort(), SKILL_FILES);
});
