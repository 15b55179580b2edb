import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { hiddenFailure } from '../lib/checks/hidden-failure.ts';
import { shownCheck } from '../lib/cli/show-check.ts';
import { THIS_PROCESS } from '../lib/cli/world.ts';
import { isRunning, markProcess } from '../lib/files/processes.ts';
import { transition, verify } from '../lib/index.ts';
import { repo, until } from './support/repo.ts';

const outcome = 'T1 returns 42';
const DONE = ['done', 'T1', '--outcome', outcome];

function claimed(check: string) {
  const r = repo();
  r.write('.git/info/exclude', '.env\ndeps/\n');
  r.write('notes.txt', 'from before the claim\n');
  r.config(`check: ${check}`);
  r.issue('T1', { acceptance: '[T1 returns 42]' });
  r.ok('claim', 'T1');
  r.write('src/T1.js', '42\n');
  return r;
}

test('every entry of a check list runs, also after one fails', () => {
  claimed('[exit 3, exit 4]').fails(1, /exit 3\)[\s\S]*exit 4\)/, ...DONE);
});

test('done runs the check again only if something has changed since verify', async () => {
  const runsAfter = async (change: (r) => unknown, env = {}) => {
    const r = claimed('echo >>.git/runs');
    await verify({ ...r.ws(), env: { ...r.ws().env, ...env } }, 'T1');
    change(r);
    await transition(r.ws(), 'T1', 'done', { outcome });
    return r.read('.git/runs').length;
  };
  assert.equal(await runsAfter((r) => r.ok('note', 'T1', 'It passes')), 1);
  assert.equal(await runsAfter((r) => r.write('src/T1.js', '42 \n')), 2);
  assert.equal(await runsAfter((r) => r.write('.env', 'A=1\n')), 2);
  assert.equal(await runsAfter((r) => r.write('deps/new.js', '\n')), 2);
  assert.equal(await runsAfter((r) => r.sh('git commit --allow-empty -m Move')), 2);
  assert.equal(await runsAfter((r) => r.sh('rm notes.txt')), 2);
  assert.equal(await runsAfter(() => {}, { SKIP_SLOW: '1' }), 2);
});

test('a check that failed is run again', () => {
  const r = claimed('test -f .git/up');
  r.fails(1, /exit 1/, 'verify', 'T1');
  r.write('.git/up', '');
  r.ok(...DONE);
});

test('work that changes during both runs is not verified', () => {
  claimed('echo more >>src/T1.js').fails(1, /changed during both runs[\s\S]*src\/T1\.js/, ...DONE);
});

test('an ending that hides a failure is told from one that does not', () => {
  for (const command of ['t 2>&1 | tail -5', 'a && t |& tee log', 't | grep x | /bin/cat', 't || true', 't || echo no'])
    assert.ok(hiddenFailure(command), command);
  for (const command of [
    't | grep -q ok',
    'set -o pipefail; t | tail',
    'grep "a | tail" f',
    'test $(ls | wc -l) -eq 3',
    't | tee log && grep ok log',
    "t | awk '/FAIL/ { exit 1 }'",
    't || (echo no; exit 1)',
  ])
    assert.equal(hiddenFailure(command), undefined, command);
});

test('a pipe to tail is warned of, and recorded as unchecked', () => {
  const r = claimed('false | tail');
  const said = (...args: string[]) => JSON.stringify(r.arm(...args));
  assert.match(said('create', 'Another', '--run', 'false | tee log'), /tee log` hides a failure/);
  assert.match(said('amend', 'T1', '--run', 'false || true', '--reason', 'More proof'), /true` hides a failure/);
  for (const args of [['doctor'], ['verify', 'T1']]) assert.match(said(...args), /tail` hides a failure/);
  assert.match(said('doctor'), /true` hides a failure/);
  assert.match(said('init'), /tail` hides a failure/);
  r.ok(...DONE);
  assert.match(r.text('T1'), /unchecked.*tail` hides a failure/);
});

test('a check does not outlive a killed process', { skip: process.platform === 'win32' }, async () => {
  const { dirs } = repo().ws();
  const script = `import(${JSON.stringify(new URL('../lib/checks/run.ts', import.meta.url).href)}).then(({ runCheck }) => {
    runCheck('sleep 60 & echo $! >p; mv p pid; wait', { cwd: process.argv[1], env: process.env, timeout: 60000 });
    setImmediate(() => fs.writeFileSync(process.argv[1] + '/started', ''));
  })`;
  const parent = spawn(process.execPath, ['--import', 'tsx', '-e', script, dirs.root], { stdio: 'ignore' });
  await until(() => ['pid', 'started'].every((name) => existsSync(join(dirs.root, name))));
  const sleeper = markProcess(Number(readFileSync(join(dirs.root, 'pid'), 'utf8')));
  assert.equal(isRunning(sleeper), true);
  parent.kill('SIGKILL');
  await until(() => !isRunning(sleeper));
});

test('a terminal shows the elapsed time and the latest line, and is left clean', async () => {
  const r = claimed('echo first; echo second; until test -f .git/seen; do sleep 0.1; done');
  const written: string[] = [];
  const write = (_: number, text: string): void => {
    written.push(text);
    if (/\ds second/.test(text)) r.write('.git/seen', '');
  };
  const world = { ...THIS_PROCESS, env: {}, isTerminal: () => true, write };
  assert.ok((await verify(r.ws(), 'T1', { ...shownCheck({ say() {}, world }), timeout: 20_000 })).passed);
  assert.equal(written.at(-1), '\r\x1b[K');
});
