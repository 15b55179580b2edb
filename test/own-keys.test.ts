import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ISSUE_KEYS } from '../lib/issues/model/parse-issue.ts';
import { TRIAGE_KEYS } from '../lib/issues/model/triage.ts';
import { mergeFields } from '../lib/issues/team/merge-fields.ts';
import { repo } from './support/repo.ts';

/** The keys of the first release. Never add to them: a user may already have any other name. */
const FIRST_KEYS = `id title type status priority blocked_by scope acceptance parent dod citation_accepted workstream
  reason outcome claimed_by claimed_at claimed_in claimed_offline claim_ttl renewed_at base done_at done_in branch forced
  imported imported_from sources context_files conflicts verified delivered`.split(/\s+/);

const ADDED_KEYS = [...ISSUE_KEYS, ...TRIAGE_KEYS].filter((key) => !FIRST_KEYS.includes(key) && !/^arm_/.test(key));

const VALUES = {
  text: ['Never on Fridays', 'Never on Fridays'],
  list: ['[slow, costly]', ['slow', 'costly']],
  map: ['{ risk: high }', { risk: 'high' }],
};

for (const [shape, [yaml, value]] of Object.entries(VALUES)) {
  test(`a user's ${shape} under any key that Armature added later outlives the whole lifecycle`, () => {
    const r = repo();
    const eachKey = (given) => Object.fromEntries(ADDED_KEYS.map((key) => [key, given]));
    r.issue('A', eachKey(yaml));
    r.sh('git add -A && git commit -qm backlog');
    const step = (line) => {
      r.sh(line);
      const [issue] = r.json('export').issues;
      assert.deepEqual(issue.extra, eachKey(value), line);
      return issue;
    };
    assert.deepEqual(step('arm amend A --allow tests-weakened').allow, ['tests-weakened']);
    r.ok('claim', 'A');
    r.write('src/A.js', '42\n');
    assert.deepEqual(step('arm release A').earlier_work, ['src/A.js']);
    step('arm claim A');
    const done = step('arm done A --force --reason "The build server is down"');
    assert.deepEqual(done.caveats[0], { kind: 'forced', detail: 'The build server is down' });
    assert.match(r.text('A'), /^arm_caveats:/m);
    assert.equal(step('arm merged A --force --reason "Squashed by hand"').landed, 'forced');
    assert.equal(step('arm reopen A').landed, undefined);
    assert.doesNotMatch(r.text('A'), /^arm_caveats:/m);
  });
}

test("a user's `earlier_work` list is not taken for Armature's once a claim has ended", () => {
  const r = repo();
  r.issue('A', { earlier_work: '[spike]' });
  r.sh('git add -A && git commit -qm backlog');
  for (const _ of [1, 2]) r.sh('arm claim A && arm release A');
  const [issue] = r.json('export').issues;
  assert.deepEqual([issue.extra, issue.earlier_work], [{ earlier_work: ['spike'] }, undefined]);
  assert.ok(issue.first_base);
});

test('a line added to stored caveats is kept, and hides none of them', () => {
  const r = repo();
  r.issue('A', { status: 'done', done_at: '2026-01-01', caveats: '["tests-weakened: a.test.js", Ask Ana]' });
  assert.deepEqual(r.show('A').caveats, [{ kind: 'tests-weakened', detail: 'a.test.js' }]);
  r.ok('reopen', 'A');
  assert.match(r.text('A'), /Ask Ana/);
});

test("an edit to a user's `caveats` survives a merge with the side that finished the issue", () => {
  const base = { status: 'open', caveats: 'Never on Fridays' };
  const finished = { ...base, status: 'done', arm_caveats: ['unchecked'] };
  const { fields, conflicts } = mergeFields(base, finished, { ...base, caveats: 'Never at night' });
  assert.deepEqual([fields, conflicts], [{ ...finished, caveats: 'Never at night' }, []]);
});
