import assert from 'node:assert/strict';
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

test('the demo runs to the end', () => {
  assert.match(
    repo({ init: false }).sh(`'${PROJECT}/node_modules/.bin/tsx' '${PROJECT}/scripts/demo.ts'`),
    /out-of-scope[\s\S]*\[gate-caveat\] tests-weakened[\s\S]*status: done/,
  );
});
