import assert from 'node:assert/strict';
import { test } from 'node:test';
import { compileScope, covers } from '../lib/issues/model/scope.ts';
import { scopeIndex } from '../lib/issues/model/scope-overlap.ts';
import { repo } from './support/repo.ts';

test('route folders match literally, and character classes still work', () => {
  for (const [entry, inside, outside] of [
    ['app/[...slug]/**', 'app/[...slug]/page.tsx', 'app/s/page.tsx'],
    ['app/(shop)/[[...opt]]/*.tsx', 'app/(shop)/[[...opt]]/page.tsx', 'app/shop/[[...opt]]/page.tsx'],
    ['app/[user-id]/**', 'app/[user-id]/a/b.ts', 'app/u/a.ts'],
    ['**/[id]/[[lang]]/*.{ts,js}', 'a/[id]/[[lang]]/b.js', 'a/[id]/l/b.js'],
    ['src/*[0-9].ts', 'src/v1.ts', 'src/va.ts'],
    ['src/[^a]*.ts', 'src/b.ts', 'src/a.ts'],
    ['src/v[[:digit:]].ts', 'src/v1.ts', 'src/va.ts'],
  ]) {
    assert.ok(covers(compileScope([entry]), inside), `${entry} covers ${inside}`);
    assert.ok(!covers(compileScope([entry]), outside), `${entry} leaves out ${outside}`);
  }
});

test('route folders overlap as any folder does', () => {
  for (const [a, b, count] of [
    ['app/[...slug]', 'app/*/page.tsx', 1],
    ['app/[...slug]/**', 'app/[...slug]/page.tsx', 1],
    ['app/[...slug]/**', 'app/s/**', 0],
    ['app/[id]/**', 'app/[slug]/**', 0],
  ]) {
    const index = scopeIndex();
    index.add('A', [a]);
    assert.equal([...index.overlapping([b])].length, count, `${a} and ${b}`);
  }
});

test('a route folder can be protected', () => {
  const r = repo();
  r.config('protect: ["app/[...auth]/**"]');
  assert.match(r.agent().write('app/[...auth]/key.ts', 'x').deny, /protected/);
  assert.equal(r.agent().write('app/a/key.ts', 'x').deny, undefined);
});

test('a comma divides scope entries, unless it is escaped or in an existing name', () => {
  const r = repo({ files: { 'c,d/e.txt': '' } });
  r.ok('create', '--id', 'A', '--title', 'Commas', '--scope', 'a,b', '--scope', 'c,d/**', '--scope', 'f\\,g,h');
  assert.deepEqual(r.show('A').scope, ['a', 'b', 'c,d/**', 'f,g', 'h']);
});
