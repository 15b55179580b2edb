import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { bash, runClaude, write } from './claude.ts';

const QUESTION = 'Are half cents rounded up or to even?';
const ANSWER = 'To even, as the bank does';
const REJECTION = 'Refunds are rounded the wrong way';
const CONTRACT = ['Totals have two decimals', 'src/round.js', 'grep -q even src/round.js', 'The ledger is a cent off'];
const DECISION = 'Whole cents, never floats';

function assertHas(request, facts) {
  for (const fact of facts)
    assert.ok(request.includes(fact), `the model was not told "${fact}":\n${request.slice(-4000)}`);
}

/** `parts` has a pattern for each part of `arm status`. The others must be left out. */
function assertStatus(r, parts) {
  const page = r.ok('status');
  for (const heading of ['Needs you', 'To review', 'Under way', 'Ready']) {
    const part = page.split('\n\n').find((text) => text.startsWith(heading));
    if (parts[heading]) assert.match(part ?? '', parts[heading], page);
    else assert.equal(part, undefined, page);
  }
}

test('a question, its answer and a rejection pass through three sessions that only claim and finish', async () => {
  const r = repo();
  const [dod, file, run, body] = CONTRACT;
  r.issue('T1', { dod, scope: `[${file}]`, acceptance: `[{run: ${run}}]` }, `${body} each month.\n`);
  r.ok('decision', '--topic', 'money', '--choice', DECISION, '--rationale', 'Sums must be exact');
  r.commit();
  r.sh('git branch -M main && git switch -qc rounding');
  const claim = bash('arm claim --next');
  const finish = (outcome) => bash(`arm done T1 --outcome "${outcome}"`);
  assertStatus(r, { Ready: /arm claim T1/ });

  const asking = await runClaude(r, [claim, bash(`arm block T1 --reason "${QUESTION}"`)]);
  assertHas(asking.requests[0], [DECISION]);
  assertHas(asking.requests[1], CONTRACT);
  assertStatus(r, { 'Needs you': /arm reopen T1 --reason[\s\S]*rounded up or to even/ });

  r.ok('reopen', 'T1', '--reason', ANSWER);
  assertStatus(r, { Ready: /arm claim T1/ });
  const building = await runClaude(r, [
    claim,
    () => {
      assertStatus(r, { 'Under way': /T1[\s\S]*held by/ });
      return write(r.path(file), 'even\n');
    },
    finish('Totals are rounded to even'),
  ]);
  assertHas(building.requests[1], [...CONTRACT, DECISION, QUESTION, ANSWER]);
  r.commit();
  assertStatus(r, { 'To review': /arm show T1/ });

  r.ok('reopen', 'T1', '--reason', REJECTION);
  assertStatus(r, { Ready: /arm claim T1/ });
  const mending = await runClaude(r, [
    claim,
    finish('It was right all along'),
    bash(`echo 'refunds too' >> ${file}`),
    finish('Refunds are rounded to even too'),
  ]);
  assertHas(mending.requests[1], [...CONTRACT, DECISION, ANSWER, REJECTION, 'Totals are rounded to even']);
  assertHas(mending.requests[2], ['nothing-changed']);
  assert.deepEqual([r.show('T1').status, r.show('T1').outcome], ['done', 'Refunds are rounded to even too']);
  // A send-back would be one more request.
  assert.deepEqual(
    [asking, building, mending].map(({ requests }) => requests.length),
    [3, 4, 5],
  );
  r.commit();
  assertStatus(r, { 'To review': /arm show T1/ });
  assertHas(r.ok('pr'), [REJECTION, 'Refunds are rounded to even too']);

  r.sh('git switch -q main && git merge -q rounding');
  assertStatus(r, {});
});
