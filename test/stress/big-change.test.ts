import assert from 'node:assert/strict';
import { test } from 'node:test';
import { at, repo } from '../support/repo.ts';

test('a change of 50,000 files is finished, and judged landed in another clone', () => {
  const r = repo({ branch: 'main' });
  r.issue('T1', { scope: '[src]' });
  r.sh('git config gc.auto 0 && git switch -qc work && arm claim T1');
  for (let n = 0; n < 50_000; n++) r.write(`src/icons/${n % 100}/icon-${n}.js`, `export default ${n};\n`);
  r.done('T1');
  assert.ok(r.text('T1').length < 10_000);
  r.commit();
  r.fails(1, /has not landed/, 'merged', 'T1');
  r.sh('git switch -qC main && git clone -q --no-local . ../clone');
  at(r.path('../clone'), r.env).ok('merged', 'T1');
});
