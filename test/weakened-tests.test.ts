import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readDiff } from '../lib/diff/read-diff.ts';
import { diffCaveats } from '../lib/issues/evidence/diff-caveats.ts';
import { LOOK_ALIKES } from './support/look-alikes.ts';
import { repo } from './support/repo.ts';
import { append, CRITERIA, edit, filesOf, GO, JAVA, JS, PY, RB, RS, SAMPLE } from './support/sample-changes.ts';
import { SHORTCUTS } from './support/shortcuts.ts';

const caveatsOf = (example) => readDiff(filesOf(example), CRITERIA);

test('each shortcut is reported', () => {
  const missed = SHORTCUTS.filter((example) => !caveatsOf(example).some(({ kind }) => kind === 'tests-weakened'));
  assert.deepEqual(
    missed.map(([title]) => title),
    [],
  );
});

test('no honest look-alike is reported', () => {
  const reported = LOOK_ALIKES.flatMap((example) => caveatsOf(example).map(({ detail }) => `${example[0]}: ${detail}`));
  assert.deepEqual(reported, []);
});

test('a caveat names the line, and a skipped suite is one caveat', () => {
  assert.deepEqual(caveatsOf(['', edit(JS, 'describe(', 'describe.skip(')]), [
    { kind: 'tests-weakened', file: JS, line: 2, detail: `${JS}:2: the test "adds" and 1 more were skipped` },
  ]);
});

test('a suppression is a lesser caveat, in each language', () => {
  for (const [path, line] of [
    [JS, '// eslint-disable-next-line no-console'],
    [JS, '/* @ts-expect-error */'],
    [PY, 'x = 1  # type: ignore'],
    [PY, 'import os  # unused  # noqa: F401'],
    [GO, 'var x = 1 //nolint:unused'],
    [RS, '#[allow(dead_code)]'],
    [JAVA, '@SuppressWarnings("unchecked")'],
    [RB, '# rubocop:disable Metrics'],
    ['scripts/ci.sh', '# shellcheck disable=SC2086'],
  ]) {
    const found = caveatsOf(['', append(path, `${line}\n`)]).map(({ kind, file }) => [kind, file]);
    assert.deepEqual(found, [['checks-silenced', path]], line);
  }
  assert.deepEqual(caveatsOf(['', append(JS, '// Never write // @ts-ignore here.\n')]), []);
});

test('a range is read from the working tree or from commits, and through scripts that did not change', () => {
  const r = repo({ init: false, files: SAMPLE });
  const from = r.sh('git rev-parse HEAD');
  const places = (range) =>
    diffCaveats(r, { from, ...range }, ['make check']).map(({ file, line }) => `${file}:${line}`);
  r.replace(JS, "it('", "it.skip('");
  r.replace('scripts/ci.sh', 'pytest', 'pytest || true');
  r.sh(`mv ${PY} 'tests/test_é.py'`);
  const both = [`${JS}:7`, 'scripts/ci.sh:1'];
  assert.deepEqual(places({}), both);
  assert.deepEqual(places({ paths: [JS] }), [`${JS}:7`]);
  assert.deepEqual(places({ from: undefined }), []);
  r.commit();
  r.sh('rm Makefile');
  assert.deepEqual(places({ to: 'HEAD' }), both);
});
