import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { repo } from '../support/repo.ts';

const A = '.armature/issues/A.md';
const mark = (status) => `sed -i 's/^status: open/status: ${status}/' ${A}`;
/** Longer than a tick of the clock that stamps files. */
const tick = () => pause(25);

async function project({ dual = false } = {}) {
  const r = repo({ init: false });
  r.ok('init', ...(dual ? ['--dual-branch'] : []));
  r.issue('A');
  r.issue('B');
  if (dual) r.ok('note', 'B', '--msg', 'This commits the store');
  else r.commit();
  await tick();
  return r;
}

const BREACHES = [
  ['finishes', mark('done'), /marked A done/],
  ['cancels', mark('cancelled'), /marked A cancelled/],
  ['finishes and commits', `${mark('done')} && git commit -qam tidy`, /marked A done/],
  ['finishes and adds a note to', `${mark('done')} && arm note A --msg finished`, /marked A done/],
  ['deletes', `rm ${A}`, /deleted or moved A/],
  ['deletes, in a commit,', `git rm -q ${A} && git commit -qm tidy`, /deleted or moved A/],
  [
    'moves',
    `mkdir .armature/issues/old && git mv ${A} .armature/issues/old`,
    /moved A to .armature\/issues\/old\/A.md/,
  ],
];

for (const [deed, command, told] of BREACHES) {
  test(`a shell that ${deed} an issue that it does not hold is reported to both, once`, async () => {
    const agent = (await project()).agent();
    assert.equal(agent.bash(command).code, 0);
    const reply = JSON.parse(agent.stop().raw);
    assert.match(reply.reason, told);
    assert.match(reply.systemMessage, told);
    assert.equal(agent.stop().raw, '');
    agent.bash(`touch -c ${A}`);
    assert.equal(agent.stop().raw, '');
  });
}

test('the same is reported of a store on its own branch', async () => {
  const agent = (await project({ dual: true })).agent();
  agent.bash(`${mark('done')} && rm .armature/issues/B.md && arm create Another`);
  assert.match(agent.stop().raw, /marked A done.*deleted or moved B/);
});

test('a turn that was interrupted is reported at the next prompt', async () => {
  const agent = (await project()).agent();
  agent.bash(mark('done'));
  assert.match(agent.hook('UserPromptSubmit', { prompt: 'Wait' }).raw, /marked A done/);
});

test("the person's edits between calls are not reported, even if the agent then stashes or annotates them", async () => {
  const r = await project();
  const agent = r.agent();
  agent.bash('true');
  await tick();
  r.sh(`${mark('done')} && rm .armature/issues/B.md`);
  await tick();
  agent.bash('arm note A --msg seen && arm create Another');
  assert.equal(agent.stop().raw, '');
  await tick();
  agent.bash('git stash -q && git stash pop -q');
  assert.equal(agent.stop().raw, '');
});

test("anybody's `arm` command is not reported", async () => {
  const agent = (await project()).agent();
  const other = 'CLAUDE_CODE_SESSION_ID=s2 arm';
  const finish = `${other} claim A && mkdir src && echo 1 > src/A.js && ${other} transition A --to done --outcome "A returns one"`;
  assert.equal(agent.bash(finish).code, 0);
  assert.equal(agent.stop().raw, '');
});

for (const command of [
  'git switch -q other',
  'git merge -q other',
  'git merge -q --squash other',
  'git merge -q --squash other && git commit -qm squash',
  'git pull -q . other',
]) {
  test(`what \`${command}\` brings is not reported`, async () => {
    const r = await project();
    r.sh(`git switch -qc other && ${mark('done')} && git rm -q .armature/issues/B.md`);
    r.sh('GIT_COMMITTER_DATE=2020-01-01T00:00:00Z git commit -qam close && git switch -q work');
    await tick();
    const agent = r.agent();
    assert.equal(agent.bash(command).code, 0);
    assert.equal(agent.stop().raw, '');
  });
}

test('an issue in a subfolder is a warning wherever unreadable files are shown, and a note there is not', async () => {
  const r = await project();
  r.sh(`mkdir -p .armature/issues/old/2024 && mv ${A} .armature/issues/old/2024`);
  r.write('.armature/issues/old/README.md', '# Old issues\n');
  for (const command of ['validate', 'doctor', 'list', 'ready', 'export']) {
    const text = r.ok(command);
    assert.match(text, /old\/2024\/A.md.*subfolder/, command);
    assert.doesNotMatch(text, /old\/README/, command);
  }
  r.fails(1, /misplaced/, 'validate', '--strict');
});
