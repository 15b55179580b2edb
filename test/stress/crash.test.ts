import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { list, show, validate } from '../../lib/index.ts';
import { validatePlans } from '../../lib/plans/actions/validate.ts';
import { at, copyBuild, PROJECT, repo } from '../support/repo.ts';

function busy() {
  const r = repo({
    files: { 'spec.md': 'x', 'in.jsonl': '{"id": "bd-1", "title": "One"}\n{"id": "bd-2", "title": "Two"}' },
  });
  r.config('citations: off');
  r.issue('HELD', {}, '- [x] Old\n');
  r.issue('BOX', {}, '- [ ] Docs\n');
  r.issue('DONE', { status: 'done', outcome: 'It prints 1' });
  r.sh(
    'arm decompose-apply --example > a.json && sed s/AUTH/PAY/g a.json > b.json && arm decompose-apply --plan a.json && arm sources add --url README.md',
  );
  r.sh(
    'arm claim HELD && arm note HELD --msg acknowledged && arm plan init --phase One --phase Two && arm plan approve && arm plan finding kept',
  );
  return r;
}

const WRITERS =
  `create --title New | note HELD --msg x | tick BOX Docs | decision HELD --topic t --choice c | amend HELD --add-scope x --reason r
  | link --source BOX --dep HELD | claim BOX | release HELD | verify HELD | transition HELD --to done --outcome Prints-42 | merged DONE
  | decompose-apply --plan b.json | decompose-revert --plan a.json | dag-transition AUTH | scope-rename src lib | sources add --url spec.md
  | source-link BOX --source readme | accept-citation BOX --ci | sources remove readme | import in.jsonl | goals add x | status --write
  | init --client codex | uninstall | init --dual-branch | plan advance | plan add-phase Three | plan rename-phase 1 Uno | plan remove-phase 2
  | plan decision x | plan set paused | plan attest | plan init other --phase A`
    .split('|')
    .map((line) => line.trim().split(' '));

test('killed at a random write, each command leaves all that was acknowledged, and the next one works', async () => {
  const base = busy();
  const moments = fc.sample(fc.integer({ min: 1, max: 100 }), { seed: 9, numRuns: WRITERS.length });
  let kills = 0;
  for (const [index, args] of WRITERS.entries()) {
    const r = at(base.path(`../copy${index}`), base.env);
    let killed = false;
    for (let moment = 3 + (moments[index] % 14); !killed; moment >>= 1) {
      assert.ok(moment > 0, `${args} never wrote`);
      rmSync(r.dir, { recursive: true, force: true });
      cpSync(base.dir, r.dir, { recursive: true });
      killed =
        r
          .with({ DIE_AT: String(moment), NODE_OPTIONS: `--require ${join(PROJECT, 'test/support/die-at.cjs')}` })
          .arm(...args).code === null;
    }
    kills++;
    // Stands for the ten seconds after which a lock with no owner on record is broken.
    if (r.exists('.armature/run/lock')) utimesSync(r.path('.armature/run/lock'), 1, 1);
    r.ok('note', 'HELD', '--msg', 'after');
    const ws = r.ws();
    const notes = show(ws, 'HELD')
      .log.filter(({ note, text }) => note && text !== 'x')
      .map(({ text }) => text);
    const errors = [...validate(ws), ...validatePlans(ws)].filter(
      ({ severity, rule }) => severity === 'error' && rule !== 'phase-folders',
    );
    const batches = ['PAY', 'AUTH', 'bd-'].map((prefix) => list(ws).filter(({ id }) => id.startsWith(prefix)).length);
    assert.deepEqual(
      [notes, errors, /kept/.test(r.read('.plan/findings.md'))],
      [['acknowledged', 'after'], [], true],
      String(args),
    );
    assert.match(batches.join(), /^[03],[03],[02]$/, String(args));
  }
  assert.equal(kills, WRITERS.length);
});

test('a write that runs out of room changes nothing, and the next one works', () => {
  const r = repo();
  r.issue('T1', {}, 'text '.repeat(2000));
  const text = r.text('T1');
  for (const blocks of [0, 8]) {
    assert.match(r.sh(`ulimit -f ${blocks}; ! arm note T1 --msg x 2>&1 && arm list`), /EFBIG.*\n {2}fix: .*\nT1/);
    assert.deepEqual([r.text('T1'), r.sh('ls -A .armature/issues')], [text, 'T1.md']);
  }
  r.ok('note', 'T1', '--msg', 'x');
});

test('a read-only store can be read, and says why it cannot be written', () => {
  const r = repo();
  r.issue('T1');
  const dist = copyBuild(r);
  r.sh('chmod -R a+rX .. && chmod -R a-w .armature');
  // Root may write anywhere. It is given up after the start, since Node itself may be in root's home.
  const user = process.getuid() === 0 ? ['--import', 'data:text/javascript,process.setuid(65534)'] : [];
  const arm = (...args) =>
    spawnSync(process.execPath, [...user, join(dist, 'arm.cjs'), ...args], {
      cwd: r.dir,
      env: r.env,
      encoding: 'utf8',
    });
  const [read, write] = [arm('ready'), arm('note', 'T1', '--msg', 'x')];
  r.sh('chmod -R u+w .armature');
  assert.match(read.stdout, /^T1/);
  assert.match(write.stderr, /EACCES.*\n {2}fix: Give this user access/);
});

test('damage to any file in run/ loses no issue or claim', () => {
  const r = busy();
  r.agent().bash('arm verify HELD');
  for (const junk of ['', '{"leases": [null], "bindings": 7, "given": 7, "stops": 7, "edited": 7}', '[]']) {
    for (const file of r.sh('find .armature/run -type f -not -name .gitignore').split('\n')) r.write(file, junk);
    assert.match(r.agent('other').write('src/HELD.js', '').deny, /which ada holds/);
    r.sh('arm status && arm plan resume && arm heartbeat');
  }
});
