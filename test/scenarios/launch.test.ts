import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { copyBuild, repo } from '../support/repo.ts';

function installed() {
  const r = repo();
  r.issue('T1', { title: 'Café ✅' });
  const compiled = join(copyBuild(r), 'compiled');
  const works = () => assert.match(r.sh('node ../install/dist/arm.cjs list 2>&1'), /^T1 .* Café ✅$/);
  return { compiled, works };
}

test('compiled code is kept by the first run, and replaced when it is damaged', () => {
  const { compiled, works } = installed();
  works();
  const path = join(
    compiled,
    readdirSync(compiled).find((name) => name.startsWith('arm.bundle')),
  );
  const good = readFileSync(path);
  works();
  assert.ok(readFileSync(path).equals(good));
  const middle = good.length - 8192;
  const damaged = [Buffer.alloc(0), good.subarray(0, middle), Buffer.from(good).fill(0, middle, middle + 4096)];
  for (const bytes of damaged) {
    writeFileSync(path, bytes);
    works();
    assert.ok(!readFileSync(path).equals(bytes));
  }
});

test('compiled code is not used for a bundle that has changed, even to the same length', () => {
  const r = repo();
  const bundle = join(copyBuild(r), 'arm.bundle.cjs');
  const list = () => r.sh('node ../install/dist/arm.cjs list');
  assert.match(list(), /No issue matches/);
  r.write(bundle, r.read(bundle).replaceAll('No issue matches', 'No ISSUE matches'));
  assert.match(list(), /No ISSUE matches/);
});

test('an install that cannot keep compiled code works without it', () => {
  const { compiled, works } = installed();
  writeFileSync(compiled, 'in the way');
  works();
  works();
});
