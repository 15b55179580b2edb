import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { launch, repo } from '../support/repo.ts';
import { SHOP, TASKS } from './shop.ts';

const own = (file) => readFileSync(join(import.meta.dirname, file), 'utf8');
const npmSetting = (name) => execSync(`npm config get ${name}`, { encoding: 'utf8' }).trim();

/** `npm run test:real-project` has filled npm's cache, so the story needs no network. */
const FROM_CACHE = {
  npm_config_cache: npmSetting('cache'),
  npm_config_registry: npmSetting('registry'),
  npm_config_offline: 'true',
  npm_config_audit: 'false',
  // The only peer is TypeScript, which is large and which nothing here loads.
  npm_config_omit: 'peer',
  npm_config_update_notifier: 'false',
};

/** The agent says where it is and waits. The test does its work, so that it can look at the project meanwhile. */
const AGENT = `pwd > ~/$ARM_ISSUE.tmp && mv ~/$ARM_ISSUE.tmp ~/$ARM_ISSUE.started
until test -f ~/$ARM_ISSUE.finished; do sleep 0.2; done
echo "The task $ARM_ISSUE is finished, ${'with a sentence that no commit message has room for, '.repeat(3)}and a test."`;

const UNFINISHED = {
  'src/vat.js': 'export const vat   = (net) => unknown',
  'test/vat.test.js': TASKS.SLOW.files['test/vat.test.js'],
};

function shopWithTasks() {
  const files = { ...SHOP, 'package.json': own('package.json'), 'package-lock.json': own('package-lock.json') };
  const r = repo({ init: false, branch: 'main', files }).with(FROM_CACHE).spawning();
  r.sh('npm ci');
  r.ok('init', '--yes');
  r.ok('create', 'Prices', '--id', 'PRICES', '--type', 'story');
  for (const [id, { title, scope, after, criterion }] of Object.entries(TASKS)) {
    const run = criterion ?? `test -f ${scope[0]}`;
    const flags = [...scope.flatMap((path) => ['--scope', path]), ...(after ? ['--blocked-by', after] : [])];
    r.ok(
      'create',
      title,
      '--id',
      id,
      '--parent',
      'PRICES',
      '--dod',
      `${id} works as its title says`,
      '--run',
      run,
      ...flags,
    );
  }
  r.commit('chore: plan the prices');
  return r;
}

async function assertGreen(r, when) {
  const { code, text } = await launch('sh', ['-c', 'npm test && npm run lint'], { cwd: r.dir, env: r.env });
  assert.equal(code, 0, `The project's own tests or lint fail ${when}:\n${text}`);
}

test('six tasks merge in a project with vitest, eslint, Prettier, husky and commitlint', async (t) => {
  const r = shopWithTasks();
  const home = r.in(r.env.HOME);
  const run = r.start('orchestrate', '--parent', 'PRICES', '--parallel', '--retries', '0', '--command', AGENT);
  t.after(() => run.child.kill('SIGINT'));
  const told = () => run.output.stdout + run.output.stderr;
  const waitFor = async (condition) => {
    while (!condition()) {
      assert.ok(run.child.exitCode === null && !/: (blocked|left)/.test(told()), told());
      await sleep(100);
    }
  };
  const startedIn = async (id) => {
    await waitFor(() => home.exists(`${id}.started`));
    return r.in(home.read(`${id}.started`).trim());
  };
  const write = (worktree, files) => {
    for (const [file, text] of Object.entries(files)) worktree.write(file, text);
  };

  // One worker has a red test and unlinted code throughout, and started before the dependency was added.
  const slow = await startedIn('SLOW');
  write(slow, UNFINISHED);
  for (const id of ['COUNT', 'MONEY', 'LABEL', 'HALF', 'GUIDE']) {
    const worktree = await startedIn(id);
    write(worktree, TASKS[id].files);
    if (TASKS[id].command) worktree.sh(TASKS[id].command);
    if (id === 'LABEL') {
      // As after a pull, the person installs what a merge has added. The run says when.
      assert.match(told(), /MONEY changed .*your own checkout may need `npm ci`/);
      r.sh('npm install');
    }
    await assertGreen(r, `while ${id} is worked on`);
    home.write(`${id}.finished`, '');
  }
  await waitFor(() => /^status: merged/m.test(r.text('GUIDE')));
  write(slow, TASKS.SLOW.files);
  home.write('SLOW.finished', '');

  const { code, text } = await run;
  assert.equal(code, 0, text);
  assert.match(text, /Merged 6 of 6.*Retries: 0\..*Check: passed/s);
  assert.match(text, /SLOW: running setup, since main changed/);
  await assertGreen(r, 'after the run');
  assert.equal(r.sh('git status --porcelain'), '');
  assert.equal(r.sh('git worktree list').split('\n').length, 1);
  r.sh('npx --no -- commitlint --from $(git rev-list --max-parents=0 HEAD)');
  const features = r.sh('git log --format=%s --grep=^feat').split('\n');
  const accepted = home.read('accepted-subjects').split('\n');
  assert.equal(features.length, 6);
  for (const subject of features) assert.ok(accepted.includes(subject), `husky's hook never saw ${subject}`);
});
