import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { at, PROJECT, repo, scratch } from '../support/repo.ts';

// npm keeps this machine's registry settings and cache; `arm` itself gets a clean environment.
const { folder, env: clean } = scratch();
const kept = Object.entries(process.env).filter(([name]) => !/^(CLAUDE|ANTHROPIC|ARM_|GIT_|npm_|NODE_TEST)/.test(name));
const PATH = process.env.PATH.split(delimiter)
  .filter((entry) => !entry.includes('node_modules'))
  .join(delimiter);
const npmEnv = { ...Object.fromEntries(kept), PATH, HOME: homedir(), npm_config_prefer_offline: 'true' };

const source = at(join(folder, 'source'), clean);
for (const file of at(PROJECT, npmEnv).sh('git ls-files -co --exclude-standard').split('\n')) {
  cpSync(join(PROJECT, file), source.path(file));
}
source.sh('git init -q && git add -A && git commit -qm source');
const tarball = join(
  folder,
  at(source.dir, npmEnv).sh(`npm pack --silent --pack-destination '${folder}'`).split('\n').at(-1),
);

const SOURCES = { 'a tarball': tarball, 'a git URL': `git+${pathToFileURL(source.dir)}` };

for (const [name, spec] of Object.entries(SOURCES)) {
  for (const global of [false, true]) {
    test(`installed ${global ? 'globally' : 'locally'} from ${name}, init gives working hooks`, () => {
      const base = repo({ init: false });
      const prefix = base.path('../global');
      at(base.dir, npmEnv).sh(`npm install ${global ? `-g --prefix '${prefix}'` : '--no-save --prefix .'} '${spec}'`);
      const bin = global ? join(prefix, 'bin') : base.path('node_modules/.bin');
      const r = base.with({ PATH: [bin, dirname(process.execPath), PATH].join(delimiter) });
      assert.ok(!r.exists('package.json'));
      r.sh('arm init && arm create --id T1 --title One --dod "It says 42" --scope src --run true');
      assert.ok(r.read('.claude/settings.local.json').includes('node_modules/armature-md/dist/'));
      const agent = r.agent();
      assert.match(agent.edit(r.file('T1'), 'status: open', 'status: done').deny, /cannot go from open to done/);
      assert.match(agent.edit(r.file('T1'), 'status: open', 'status: in-progress').context, /you hold T1/);
    });
  }
}

test('the ready and validate scripts run from an install, which has no sources and no dependencies', () => {
  const r = repo();
  at(r.dir, npmEnv).sh(`npm install --no-save --prefix . '${tarball}'`);
  assert.ok(!r.exists('node_modules/armature-md/lib') && !r.exists('node_modules/gray-matter'));
  const script = (name) => `'${PROJECT}/node_modules/.bin/tsx' node_modules/armature-md/scripts/${name}.ts`;
  r.issue('T1');
  assert.equal(JSON.parse(r.sh(`${script('ready')} --json`)).issues[0].id, 'T1');
  r.sh(script('validate'));
  r.issue('T2', { blocked_by: '[GONE]' });
  assert.match(r.sh(`${script('validate')}; echo "exit $?"`), /GONE.*exit 1$/s);
});

test('the package passes publint, and its library runs and type-checks in an outside project', () => {
  at(PROJECT, npmEnv).sh(`npx --no-install publint run --strict '${tarball}'`);
  const r = repo();
  r.write('package.json', '{"type": "module"}');
  at(r.dir, npmEnv).sh(`npm install '${tarball}'`);
  const example = /```ts\n([\s\S]*?)```/.exec(r.read(join(PROJECT, 'docs/formats.md')))[1];
  const mistake = "// @ts-expect-error\nexport const wrong = () => transition(ws, 'A', 'finished');";
  r.write('main.ts', `declare const process: { env: Record<string, string> };\n${example}${mistake}`);
  r.sh(`'${PROJECT}/node_modules/.bin/tsc' --strict --module nodenext --target es2022 main.ts`);
  assert.match(r.sh('node main.js'), /gate-outcome/);
});
