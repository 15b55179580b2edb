// A release begins some work, the install is upgraded in place, and today's build finishes it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { shell } from '../../scripts/scratch.ts';
import { until } from '../support/repo.ts';
import { RELEASES } from './builds.ts';
import { assertFinished, assertRuns, backlog, finish, sessionOf } from './user.ts';

const HOOK_SETUPS = [
  { init: 'arm init', settings: '.claude/settings.local.json' },
  { init: 'arm init --shared', settings: '.claude/settings.json' },
];

for (const release of RELEASES) {
  test(`${release.commit}: a person's claim keeps its holder and its lease, and reading it changes no file`, async () => {
    const user = backlog(release, ['A']);
    user.sh('arm claim A --worker ann --ttl 9h && arm note A --worker ann --msg "Half way"');
    const before = { text: user.read('.armature/issues/A.md'), shown: user.json('show A') };
    user.upgrade();

    const shown = user.json('show A');
    assert.ok(before.shown.claim.expires);
    assert.deepEqual([shown.claim.expires, shown.log], [before.shown.claim.expires, before.shown.log]);
    assert.equal((await user.start('arm claim A --worker bob')).code, 4);
    assert.equal(user.read('.armature/issues/A.md'), before.text);
    user.write('src/A.js', '42\n');
    user.sh(`arm heartbeat --worker ann && ${finish('A')} --worker ann`);
    assertFinished(user, ['A']);
  });

  for (const { init, settings } of HOOK_SETUPS) {
    test(`${release.commit}: a session keeps its claim, its receipt and what was dirty before, through the hooks of \`${init}\``, () => {
      const user = backlog(release, ['A'], init);
      user.write('README.md', '# Shop, edited before the claim\n');
      user.write('notes.txt', 'Untracked before the claim\n');
      const session = sessionOf(user, { settings });
      assertRuns(session, 'arm claim A');
      session.write('src/A.js', '42\n');
      assertRuns(session, 'arm verify A');
      user.upgrade();

      assert.match(session.hook('SessionStart', { source: 'compact' }), /Build A/);
      assert.match(session.write('src/other.js', ''), /"deny".*outside the scope of A/);
      assert.match(session.stop(), /"block"/);
      assert.equal(sessionOf(user, { id: 'bystander', settings }).stop(), '');

      // An edit runs no command, so only the release's receipt can let it finish the issue.
      const file = '.armature/issues/A.md';
      const finished = user.read(file).replace('status: in-progress', 'status: done\noutcome: A holds the answer now');
      assert.doesNotMatch(session.write(file, finished), /"deny"|"block"/);
      assert.equal(user.read('../A.runs'), 'run\n');
      assert.match(JSON.parse(session.stop()).systemMessage, /^Armature: A is done, verified by/);
      assertFinished(user, ['A']);
      assert.doesNotMatch(user.read(file), /README|notes\.txt/);
    });
  }

  test(`${release.commit}: claims made with --for stay with the subagent that began one, and wait for the one that has not`, () => {
    const user = backlog(release, ['A', 'B']);
    const [parent, left, right] = [undefined, 'a', 'b'].map((agent) => sessionOf(user, { agent }));
    assertRuns(parent, 'arm claim A --for left && arm claim B --for right');
    assert.equal(left.write('src/A.js', '42\n'), '');
    user.upgrade();

    assert.doesNotMatch(parent.stop(), /"block"/);
    assert.equal(right.write('src/B.js', '42\n'), '');
    assert.match(right.write('src/A.js', ''), /"deny".*scope of A/);
    assert.match(left.stop(), /"block"/);
    assert.match(right.stop(), /"block"/);
    assertRuns(left, finish('A'));
    assertRuns(right, finish('B'));
    assert.equal(left.stop() + right.stop(), '');
    assertFinished(user, ['A', 'B']);
  });

  test(`${release.commit}: a disputed claim is still disputed, and is restored to the text that the release accepted`, () => {
    const user = backlog(release, ['A']);
    const session = sessionOf(user);
    const file = '.armature/issues/A.md';
    assertRuns(session, 'arm claim A');
    const accepted = user.read(file);
    user.write('../forged.md', accepted.replace('status: in-progress', 'status: done'));
    assert.match(session.bash(`cp ../forged.md ${file}`).reply, /arm restore/);
    user.upgrade();

    user.sh('arm list');
    assertRuns(session, 'arm restore A');
    assert.equal(user.read(file), accepted);
    session.write('src/A.js', '42\n');
    assertRuns(session, finish('A'));
    assertFinished(user, ['A']);
  });

  test(`${release.commit}: a running plan keeps its seal and its session, and is taken to its end`, async () => {
    const user = backlog(release, []);
    const session = sessionOf(user);
    const checklist = '.plan/phases/phase1_schema/checklist.md';
    assertRuns(session, 'arm plan init --goal "Read the new table" --phase Schema --phase Backfill');
    user.write(checklist, '- [ ] Add the table\n');
    user.sh('arm plan approve && arm plan attest');
    session.hook('UserPromptSubmit', { prompt: 'go' });
    session.write('schema.sql', 'create table invoices;\n');
    const [seal] = user.sh('arm plan attest --show').match(/[0-9a-f]{64}/);
    user.upgrade();

    assert.match(session.stop(), /"block"/);
    assert.equal(sessionOf(user, { id: 'bystander' }).stop(), '');
    session.hook('PreCompact', { trigger: 'auto' });
    assert.match(session.hook('SessionStart', { source: 'compact' }), new RegExp(`${seal}.*Read the new table`));
    assert.doesNotMatch(session.hook('UserPromptSubmit', { prompt: 'go on' }), /TAMPERED/);

    const overview = user.read('.plan/overview.md');
    user.write('.plan/overview.md', overview.replaceAll('Read the new table', 'Drop the table'));
    assert.match(session.hook('SessionStart', { source: 'compact' }), /PLAN TAMPERED/);
    user.write('.plan/overview.md', overview);

    assert.match((await user.start('arm plan advance')).text, /Add the table/);
    user.write(checklist, '- [x] Add the table\n');
    user.sh('arm plan advance && arm plan advance && arm plan check-complete && arm plan attest --show');
    assert.equal(session.stop(), '');
  });

  test(`${release.commit}: a killed run is resumed: its agent is ended, and each issue is merged once`, async (t) => {
    const user = backlog(release, ['A', 'B', 'C']);
    user.write(
      '../agent.sh',
      `echo $ARM_ISSUE >> $OUT/started
    if test $ARM_ISSUE = B && ! test -f $OUT/pid; then echo $$ > $OUT/pid; exec sleep 60; fi
    mkdir -p src; echo 42 > src/$ARM_ISSUE.js`,
    );
    const run = user.start(`exec arm orchestrate --command 'sh $OUT/agent.sh'`);
    t.after(() => run.child.kill());
    await until(() => user.exists('../pid') && user.read('../pid'), 'the agent of B');
    const pid = Number(user.read('../pid'));
    const agentRuns = () => /^\s*[^Z\s]/.test(shell(`ps -o stat= -p ${pid}`, user.dir, user.env).stdout);
    t.after(() => agentRuns() && process.kill(pid));
    run.child.kill('SIGKILL');
    await run;
    assert.ok(agentRuns());
    user.upgrade();

    user.sh('arm resume');
    assert.ok(!agentRuns());
    assert.equal(user.read('../started'), 'A\nB\nB\nC\n');
    assert.deepEqual(user.sh('git log --reverse --format=%s').match(/^feat\(\w\)/gm), [
      'feat(A)',
      'feat(B)',
      'feat(C)',
    ]);
    assert.equal(user.sh('git status --porcelain; git branch --list "task/*"'), '');
    assertFinished(user, ['A', 'B', 'C'], 'merged');
  });
}
