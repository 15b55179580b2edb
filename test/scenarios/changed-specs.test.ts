// A cited spec changes after its issue was written: by the person, or by the work itself.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';

const COMMIT = 'git add -A && git commit -qm step';
const SHORTEN = "printf -- '- [ ] Expire after 5 minutes\\n' > spec.md";
const TICK = "printf -- '- [x] Expire after 30 minutes\\n' > spec.md";
const CLAIM = 'arm claim A';

function specified(scope = '') {
  const r = repo();
  r.config('companions: ["*.md"]\nquick_issues: true');
  r.write('spec.md', '- [ ] Expire after 30 minutes\n');
  r.sh(
    `arm sources add --url spec.md && arm create --id A Expire --dod "Logins expire" --run true --source spec --scope src ${scope}`,
  );
  r.sh(`${COMMIT} && git tag start`);
  return r;
}

const kinds = (caveats) => caveats.map(({ kind }) => kind);

function finish(r) {
  r.write('src/a.txt', '30\n');
  return kinds(r.json('done', 'A', '--outcome', 'Idle logins expire').caveats);
}

function audited(r) {
  r.sh(COMMIT);
  return kinds(r.json('audit', '--since', 'start').issues[0].caveats);
}

test('a changed spec is named by show, claim and done, and verify has the lines', () => {
  const r = specified();
  r.sh(`${SHORTEN} && ${COMMIT}`);
  r.fails(1, /-- \[ \] Expire after 30 minutes\n {4}\+- \[ \] Expire after 5/, 'sources', 'verify');
  for (const name of ['show', 'claim']) assert.match(r.ok(name, 'A'), /the spec spec \(spec.md\) has changed/);
  assert.deepEqual([finish(r), audited(r)], [['source-changed'], ['source-changed']]);
});

test('sync logs the change, which the next holder reads', () => {
  const r = specified();
  r.sh(`${SHORTEN} && arm sources sync`);
  assert.match(r.ok('claim', 'A'), /spec changed: spec \(spec.md\)[\s\S]*\+- \[ \] Expire after 5/);
  assert.deepEqual(finish(r), []);
});

const EDITS = [
  ['rewrites it', '', SHORTEN, ['contract-weakened']],
  ['rewrites it and syncs', '', `${SHORTEN} && arm sources sync`, ['contract-weakened']],
  [
    'widens the scope first',
    '',
    `arm amend A --add-scope spec.md --reason Needed && ${SHORTEN}`,
    ['contract-weakened'],
  ],
  ['deletes it', '', 'rm spec.md', ['contract-weakened']],
  ['was asked to rewrite it', '--scope spec.md', SHORTEN, ['source-changed']],
  ['ticks a box', '', TICK, []],
] as const;
for (const [name, scope, edit, expected] of EDITS) {
  test(`done and the audit agree on a spec whose holder ${name}`, () => {
    const r = specified(scope);
    r.sh(`${CLAIM} && ${edit}`);
    assert.deepEqual([finish(r), audited(r)], [expected, expected]);
  });
}

test('the audit sees a spec that was rewritten after done, with its record removed', () => {
  const r = specified();
  r.sh(CLAIM);
  assert.deepEqual(finish(r), []);
  r.sh(`${SHORTEN} && arm sources remove spec`);
  assert.deepEqual(audited(r), ['contract-weakened']);
});

test('a title-only issue needs no citation, unless the setting says always', () => {
  const r = specified();
  r.ok('create', 'Fix the typo');
  r.ok('validate');
  r.config('citations: always\nquick_issues: true');
  r.fails(1, /uncited/, 'validate');
});
