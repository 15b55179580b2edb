import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { backlog, features, HONEST } from '../support/backlog.ts';
import { repo } from '../support/repo.ts';
import { notes, script, storeTree, team } from '../support/team.ts';

test('killed after any call to git, a resumed run loses nothing and merges nothing twice', async () => {
  const real = repo({ init: false }).sh('command -v git');
  const killedAt = async (step) => {
    const r = backlog({ A: {} });
    const shim = join(r.env.HOME, 'bin/git');
    r.write(
      shim,
      `#!/bin/sh\n${real} "$@"; code=$?\nif test -n "$STEP"; then echo >> $OUT/calls; test $(wc -l < $OUT/calls) = $STEP && kill -9 $PPID; fi\nexit $code\n`,
    );
    chmodSync(shim, 0o755);
    if ((await r.with({ STEP: String(step) }).start('orchestrate', '--command', HONEST)).code === 0) return false;
    const resumed = await r.start('resume');
    if (resumed.code === 3) r.ok('orchestrate', '--command', HONEST);
    else assert.equal(resumed.code, 0, `step ${step}: ${resumed.text}`);
    const state = [features(r), r.show('A').status, r.sh('git status --porcelain; git branch --list "task/*"')];
    assert.deepEqual(state, [['A'], 'merged', ''], `step ${step}`);
    return true;
  };
  let step = 1;
  while ((await Promise.all([killedAt(step), killedAt(step + 1)])).every(Boolean)) step += 2;
  assert.ok(step > 12);
});

test('a sync killed after any call to git loses nothing, and the next one recovers', async () => {
  const [a, b] = team(2);
  const real = a.sh('command -v git');
  script(
    a,
    join(a.env.HOME, 'bin/git'),
    `#!/bin/sh\n${real} "$@"; code=$?\nif test -n "$STEP"; then echo >> $HOME/calls$STEP; test $(wc -l < $HOME/calls$STEP) = $STEP && kill -9 $PPID; fi\nexit $code\n`,
  );
  const written = [];
  for (let step = 1, killed = true; killed; step += 2) {
    written.push(`a${step}`, `b${step}`);
    b.sh(`arm note T1 --msg b${step} && arm sync`);
    a.ok('note', 'T1', '--msg', `a${step}`);
    killed = (await a.with({ STEP: String(step) }).start('sync')).code !== 0;
    a.ok('sync');
    assert.deepEqual(notes(a), written.toSorted(), `step ${step}`);
  }
  b.ok('sync');
  assert.deepEqual([written.length > 16, a.rules(), storeTree(a)], [true, [], storeTree(b)]);
});
