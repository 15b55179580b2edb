import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { PROJECT, repo } from '../support/repo.ts';

test('the validate and ready scripts run from source on the current directory', () => {
  const r = repo();
  r.issue('T1');
  const script = (name) => `'${PROJECT}/node_modules/.bin/tsx' '${PROJECT}/scripts/${name}.ts'`;
  assert.equal(JSON.parse(r.sh(`${script('ready')} --json`)).issues[0].id, 'T1');
  assert.deepEqual(JSON.parse(r.sh(`${script('validate')} --json`)).coverage, { cited: 0, total: 1 });
  r.issue('T2', { blocked_by: '[GONE]' });
  assert.match(r.sh(`${script('validate')}; echo "exit $?"`), /GONE.*exit 1$/s);
});

test('the demo opens with what the README shows, before any issue is written, and runs to the end', () => {
  const output = repo({ init: false }).sh(`'${PROJECT}/node_modules/.bin/tsx' '${PROJECT}/scripts/demo.ts'`);
  const [opening, rest] = output.replace(/^ {4}/gm, '').split('$ arm create');
  const [firstScreen] = readFileSync(`${PROJECT}/README.md`, 'utf8').split('\n## ');
  const shown = [...firstScreen.matchAll(/```text\n(.*?)```/gs)].map(([, text]) => text);
  assert.equal(shown.length, 2);
  for (const text of shown) assert.ok(opening.includes(text), `${text}\nis not in:\n${opening}`);
  assert.match(rest, /out-of-scope[\s\S]*\[gate-caveat\] tests-weakened[\s\S]*status: done/);
});
