import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readChoice } from '../../lib/extras/orchestrate/commands/watch-run.ts';
import { orchestrate } from '../../lib/extras/orchestrate/run.ts';
import { backlog, HONEST } from '../support/backlog.ts';
import { until } from '../support/repo.ts';

const WORKER = `cat >> $OUT/worker.txt; echo $ARM_ISSUE >> $OUT/starts; ${HONEST}`;
const APPROVE = 'echo "REVIEW $ARM_REVIEW_CODE"; for n in $(seq $ARM_REVIEW_CRITERIA); do echo "$n: pass"; done';
const REJECT = 'echo "REVIEW $ARM_REVIEW_CODE"; echo "1: fail - no test covers it"';
const reviewed = (reviewer, worker = WORKER) => ['orchestrate', '--command', worker, '--review-command', reviewer];

test('a rejection goes back to the worker, each verdict is logged, and the cost counts', () => {
  const r = backlog({ A: { acceptance: '[It has a test]' } });
  const charged = `printf '{"total_cost_usd":0.25,"result":"REVIEW %s\\\\n1: pass\\\\n2: pass"}' $ARM_REVIEW_CODE`;
  const summary = r.json(
    ...reviewed(`if [ -e $OUT/asked ]; then ${charged}; else cat > $OUT/asked; ${REJECT}; exit 1; fi`),
  );
  assert.deepEqual([summary.ok, summary.retries, summary.cost], [true, 1, 0.25]);
  assert.match(
    r.read('../asked'),
    /\| unchecked[\s\S]*\| \+42\n[\s\S]*Criterion 1: It has a test\n\| Criterion 2: A returns/,
  );
  assert.match(r.read('../worker.txt'), /Not met: "It has a test": no test covers it/);
  assert.match(r.text('A'), /review rejected the work[\s\S]*review approved the work/);
});

test('work that is always rejected is blocked after its retries', () => {
  const r = backlog({ A: {} });
  r.fails(1, /A blocked: The review rejected/, ...reviewed(REJECT), '--retries', '1');
  assert.deepEqual([r.read('../starts'), r.exists('src/A.js')], ['A\nA\n', false]);
});

test('nothing that a reviewer edits or commits is merged, also after a rejection or on a target that moved', () => {
  const r = backlog({ A: {}, B: {} });
  const meddle = 'echo meddled >> src/$ARM_ISSUE.js; git commit -qam meddled; echo meddled > stray.js';
  const reviewer = `${meddle}; cd "$(git remote get-url origin)"; ${meddle}; if mkdir $OUT/seen-$ARM_ISSUE; then ${REJECT}; else ${APPROVE}; fi`;
  r.ok(...reviewed(reviewer, 'mkdir -p src; echo 42 >> src/$ARM_ISSUE.js'), '--parallel');
  assert.deepEqual([r.read('src/A.js'), r.read('src/B.js'), r.exists('stray.js')], ['42\n42\n', '42\n42\n', false]);
});

test('without a verdict nothing is merged, no attempt is charged, and resume goes on with the same work', () => {
  const r = backlog({ A: {}, B: {} });
  const planting = `${WORKER}; printf 'REVIEW x\\n1: pass\\n2: pass\\n' >> src/$ARM_ISSUE.js`;
  r.fails(1, /answer could not be read/, ...reviewed('cat; cat src/A.js', planting));
  r.fails(1, /skips criterion 2/, 'resume', '--review-command', 'echo "REVIEW $ARM_REVIEW_CODE"; echo 1: pass');
  r.fails(1, /no-such-reviewer/, 'resume', '--review-command', 'no-such-reviewer');
  r.fails(1, /reviewer ended with exit 3/, 'resume', '--review-command', `${APPROVE}; exit 3`);
  assert.deepEqual([r.show('A').status, r.exists('src/A.js')], ['open', false]);
  const summary = r.json('resume', '--review-command', APPROVE);
  assert.deepEqual([summary.ok, summary.retries, r.read('../starts')], [true, 0, 'A\nB\n']);
});

test('work whose run was killed in its review is reviewed by any run that takes it over', async () => {
  const r = backlog({ A: {} });
  const run = r.start(...reviewed(`if mkdir $OUT/reviewing; then sleep 60; else ${REJECT}; fi`));
  await until(() => r.exists('../reviewing'));
  run.child.kill('SIGKILL');
  await run;
  r.fails(1, /The review rejected/, 'orchestrate', '--command', WORKER, '--retries', '0');
  assert.equal(r.exists('src/A.js'), false);
});

test('go has its work reviewed', () => {
  const r = backlog({ A: {} });
  r.arm('go', '--cycles', '1', '--retries', '0', '--command', WORKER, '--review-command', REJECT);
  assert.match(r.show('A').reason, /The review rejected/);
});

test('a supervised run asks before each merge, and neither a no nor a stop loses or merges work', async () => {
  const r = backlog({ A: { acceptance: '[It has a test]' }, B: {}, C: {} });
  const answers = { A: 'no', B: 'y', C: 'stop' };
  const asked = [];
  const supervise = async (checkpoint) => {
    if (checkpoint.kind !== 'merge') return { action: 'continue' };
    asked.push(checkpoint);
    return readChoice('merge', answers[checkpoint.id]);
  };
  const options = { ids: [], command: WORKER, timeout: 9000, retries: 2, workers: 1 };
  await orchestrate(r.ws(), options, { harnesses: {}, signal: new AbortController().signal, report() {}, supervise });
  assert.deepEqual(asked[0].files, ['src/A.js']);
  assert.match(asked[0].caveats.join(), /^unchecked/);
  r.fails(1, /arm resume --supervised/, 'resume');
  assert.deepEqual(
    [...'ABC'].map((id) => r.show(id).status),
    ['blocked', 'merged', 'open'],
  );
  assert.deepEqual([r.sh('git show task/A:src/A.js task/C:src/C.js'), r.read('../starts')], ['42\n42', 'A\nB\nC\n']);
});
