// Each command runs once for each of its calls to git, with that call spoiled. The seed chooses how:
//   before  git fails and does nothing.
//   after   git does its work, then fails with no answer.
//   short   git keeps its exit code, and the answer stops in the middle of a line or entry.
// An answer cut exactly between two entries, with exit code 0, can be a true answer, so it is not tried.
// SEED=7 chooses other faults. ONLY=sync runs one command, and ONLY=sync:12 one call of it.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { backlog, features, HONEST } from '../support/backlog.ts';
import { faultFor, faultyGit } from '../support/faulty-git.ts';
import { at, repo, scratch } from '../support/repo.ts';
import { notes, team } from '../support/team.ts';

const SEED = process.env.SEED ?? '1';
const [ONLY_COMMAND, ONLY_CALL] = process.env.ONLY?.split(':') ?? [];

const onRemote = (r, id) => r.sh(`git -C ../remote.git show _armature:issues/${id}.md`);

/** Work of the user's own that no command may touch: a commit and an untracked file. */
function addOwnWork(r) {
  r.write('own.txt', 'committed\n');
  r.sh('git add own.txt && git commit -qm own');
  r.write('untracked.txt', 'untracked\n');
  const commit = r.sh('git rev-parse HEAD');
  return () => {
    assert.deepEqual([r.read('own.txt'), r.read('untracked.txt')], ['committed\n', 'untracked\n']);
    r.sh(`git merge-base --is-ancestor ${commit} work`);
  };
}

/**
 * Each prepares a repository. `kept` holds after any run, and `reached` after one that reports success.
 * `recover` is what a user does after a failure: the same command again, unless it is given.
 */
const COMMANDS = {
  init() {
    const r = repo({ init: false });
    r.sh('git clone -q --bare . ../remote.git && git remote add origin ../remote.git');
    r.issue('T1', {}, 'My text\n');
    return {
      r,
      args: ['init', '--dual-branch', '--remote', 'origin'],
      kept: () => assert.match(r.text('T1'), /My text/),
      reached() {
        r.ok('sync');
        assert.match(onRemote(r, 'T1'), /My text/);
      },
    };
  },

  'init-in-clone'() {
    const [first] = team(1);
    first.sh('arm note T1 --msg theirs && arm sync && git clone -q ../remote.git ../second');
    const r = at(first.path('../second'), first.env);
    return {
      r,
      args: ['init'],
      kept: () => assert.match(onRemote(r, 'T1'), /note: theirs/),
      reached() {
        r.ok('sync');
        assert.deepEqual(notes(r), ['theirs']);
      },
    };
  },

  sync() {
    const [r, other] = team(2, { T1: {}, T2: {} });
    other.issue('THEIRS');
    other.sh('arm note T2 --msg theirs && arm sync');
    r.issue('OURS');
    r.ok('note', 'T2', '--msg', 'ours');
    return {
      r,
      args: ['sync'],
      kept() {
        assert.match(r.text('T2'), /note: ours/);
        assert.match(onRemote(r, 'T2'), /note: theirs/);
        assert.ok(r.text('T1') && r.text('OURS'));
        r.sh('git -C ../remote.git show _armature:issues/T1.md _armature:issues/THEIRS.md');
      },
      reached() {
        assert.deepEqual(notes(r, 'T2'), ['ours', 'theirs']);
        for (const id of ['T2', 'OURS', 'THEIRS']) assert.equal(onRemote(r, id), r.text(id).trim());
      },
    };
  },

  claim() {
    const [r, other] = team(2, { T1: {}, T2: {} });
    other.sh('arm note T2 --msg theirs && arm sync');
    r.ok('note', 'T1', '--msg', 'ours');
    return {
      r,
      args: ['claim', 'T1'],
      kept() {
        assert.match(r.text('T1'), /note: ours/);
        assert.match(onRemote(r, 'T2'), /note: theirs/);
      },
      reached(output) {
        assert.match(r.text('T1'), /status: (claimed|in-progress)/);
        // A claim may stand without the remote, but never in silence.
        if (/warning/i.test(output)) r.ok('sync');
        assert.match(onRemote(r, 'T1'), /status: (claimed|in-progress)/);
      },
    };
  },

  transition() {
    const r = backlog({ A: {} });
    return {
      r,
      begin() {
        r.sh('arm claim A && arm note A --msg ours');
        r.write('src/A.js', '42\n');
      },
      args: ['transition', 'A', '--to', 'done', '--outcome', 'Built A with a test'],
      kept() {
        assert.match(r.text('A'), /note: ours/);
        assert.equal(r.read('src/A.js'), '42\n');
      },
      reached: () => assert.match(r.text('A'), /status: done[\s\S]*delivered:[\s\S]*src\/A\.js/),
    };
  },

  orchestrate() {
    const r = backlog({ A: {} });
    r.ok('note', 'A', '--msg', 'ours');
    r.commit('note');
    const args = ['orchestrate', '--command', HONEST];
    return {
      r,
      args,
      kept: () => assert.match(r.text('A'), /note: ours/),
      recover() {
        r.arm('resume');
        return r.arm(...args);
      },
      reached() {
        assert.deepEqual([features(r), r.sh('git show work:src/A.js'), r.read('src/A.js')], [['A'], '42', '42\n']);
        assert.match(r.text('A'), /status: merged/);
      },
    };
  },

  cleanup() {
    const r = backlog({ CLEAN: {}, LOOSE: {}, AHEAD: {} });
    const folder = {};
    return {
      r,
      begin() {
        for (const id of ['CLEAN', 'LOOSE', 'AHEAD']) {
          folder[id] = r.worktree(`task/${id}`).dir;
          r.ok('transition', id, '--to', 'cancelled', '--reason', 'No longer needed');
        }
        r.in(folder.LOOSE).write('draft.txt', 'draft\n');
        r.in(folder.AHEAD).sh('echo ahead > ahead.txt && git add ahead.txt && git commit -qm ahead');
      },
      args: ['cleanup'],
      kept() {
        assert.equal(r.in(folder.LOOSE).read('draft.txt'), 'draft\n');
        assert.equal(r.sh('git show task/AHEAD:ahead.txt'), 'ahead');
      },
      reached(output) {
        // It may leave a worktree that it could not check, if it names it.
        if (r.exists(folder.CLEAN) && output.includes('CLEAN')) r.ok('cleanup');
        assert.ok(!r.exists(folder.CLEAN), 'the finished worktree is still there');
      },
    };
  },
};

function checkOutcome({ r, args, kept, reached, recover = () => r.arm(...args) }, ownWorkKept, result) {
  ownWorkKept();
  kept();
  assert.doesNotMatch(result.text, /^\s+at .*:\d+:\d+/m, 'it printed a stack trace');
  const last = result.code === 0 ? result : recover();
  assert.equal(last.code, 0, `the next run failed too: ${last.text}`);
  reached(last.text);
  ownWorkKept();
  kept();
}

for (const [name, prepare] of Object.entries(COMMANDS)) {
  const skip = ONLY_COMMAND !== undefined && ONLY_COMMAND !== name;
  test(`${name} loses nothing, claims no false success and recovers, whichever call to git fails`, { skip }, (t) => {
    const command = prepare();
    const ownWorkKept = addOwnWork(command.r);
    command.begin?.();
    const run = faultyGit(command.r, scratch().folder);
    const healthy = run(command.args);
    assert.ok(healthy.code === 0 && healthy.calls > 0, healthy.text);
    checkOutcome(command, ownWorkKept, healthy);
    t.diagnostic(`${healthy.calls} calls to git`);

    const failures = [];
    const calls = ONLY_CALL ? [Number(ONLY_CALL)] : Array.from({ length: healthy.calls }, (_, n) => n + 1);
    for (const nth of calls) {
      const fault = faultFor(SEED, name, nth);
      const result = run(command.args, nth, fault);
      try {
        checkOutcome(command, ownWorkKept, result);
      } catch (error) {
        const heading = `SEED=${SEED} ONLY=${name}:${nth} (${fault}) ${result.spoiled}`;
        failures.push(`${heading}\nexit ${result.code}: ${result.text}${error.message}`);
      }
    }
    assert.ok(!failures.length, failures.join('\n\n'));
  });
}
