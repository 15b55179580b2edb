import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { attestationFile } from '../lib/plans/layouts/layouts.ts';
import { PROJECT, repo } from './support/repo.ts';

const FIXTURES = join(PROJECT, 'test/fixtures');
/** What `arm plan attest` wrote in a build of each release. Users have such files, so never renew these. */
const STORED: Record<string, { file: string; seals: Record<string, string> }> = JSON.parse(
  readFileSync(join(FIXTURES, 'seals/stored.json'), 'utf8'),
);

function sample(folder) {
  const r = repo({ git: false, init: false });
  cpSync(join(FIXTURES, folder), r.dir, { recursive: true });
  return r;
}
const isTampered = (r, file = 'task_plan.md') => r.with({ PLAN_ID: file }).json('plan', 'attest', '--show').tampered;

for (const [folder, { file, seals }] of Object.entries(STORED)) {
  test(`the seals that both releases gave ${folder} still verify`, () => {
    const r = sample(folder);
    for (const [release, seal] of Object.entries(seals)) {
      r.write(attestationFile(file), seal);
      assert.equal(isTampered(r, file), false, release);
      r.write(attestationFile(file), seal.replace(/^\w{8}/, '00000000'));
      assert.equal(isTampered(r, file), true, release);
    }
  });
}

test("the first release's seal reader takes only packages and YAML from live code", () => {
  const folder = join(PROJECT, 'lib/plans/seal/format-1');
  const source = readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'));
  const imported = [...source.join('').matchAll(/import ([^;]*) from '\.\.\//g)].map(([, names]) => names);
  assert.deepEqual(imported.sort(), ['{ load }', '{ parseDocument }']);
});

test('a seal covers the code of the goal, a title and a spec as written, and no status', () => {
  const changes = {
    'seals/code': [
      ['build_*', 'build**'],
      ['out/**', 'out/'],
      ["'build_'", '"build_"'],
      ["'*.o' |", "'*.c' |"],
      ['size:.50', 'size:0.5'],
    ],
    'seals/frontmatter': [['npm test', 'npm  test']],
  };
  for (const [folder, pairs] of Object.entries(changes)) {
    const r = sample(folder);
    const text = r.read('task_plan.md');
    r.ok('plan', 'attest');
    for (const [from, to] of pairs) {
      r.write('task_plan.md', text.replace(from, to));
      assert.equal(isTampered(r), true, to);
    }
    r.write('task_plan.md', text.replace('`pending`', '`complete`').replace('[x]', '[ ]').replaceAll('\n', '\r\n'));
    assert.equal(isTampered(r), false);
  }
});
