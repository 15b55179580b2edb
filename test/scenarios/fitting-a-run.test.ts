import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { test } from 'node:test';
import { backlog, features, HONEST } from '../support/backlog.ts';

for (const wasCommitted of [false, true]) {
  test(`two branches merge cleanly, with a status page that was ${wasCommitted ? '' : 'never '}committed`, () => {
    const r = backlog({ A: {}, B: {} }, { files: wasCommitted ? { '.armature/status.md': '# Status\n' } : {} });
    for (const id of ['A', 'B']) {
      r.sh(`git switch -qc pr-${id} work`);
      r.ok('orchestrate', id, '--command', HONEST);
      r.ok('status', '--write');
      assert.match(r.read('.armature/status.md'), /1 merged/);
      assert.equal(r.sh('git status --porcelain'), '');
    }
    r.sh('git switch -q work && git merge -q pr-A && git merge -q --no-edit pr-B');
    assert.equal(r.sh('git ls-files .armature/status.md'), '');
  });
}

test("an orchestrated worker's verify asks for no outcome, and still names what the worker must mend", () => {
  const r = backlog({ A: {} });
  const worker = `${HONEST}; arm verify A > $OUT/clean; touch stray; arm verify A > $OUT/strayed; rm stray`;
  r.ok('orchestrate', '--command', worker);
  assert.match(r.read('../clean'), /passed: grep -q 42 src\/A.js\n$/);
  assert.match(r.read('../strayed'), /Before it can be done:\n.*stray/);
});

function hook(r, name, script) {
  r.write(`.git/hooks/${name}`, `#!/bin/sh\n${script}\n`);
  chmodSync(r.path(`.git/hooks/${name}`), 0o755);
}

test('a message that the hooks refuse starts no agent, and a template mends it', () => {
  const r = backlog({ A: { type: 'bug' } });
  hook(r, 'prepare-commit-msg', 'printf "\\nBranch: %s\\n" "$(git branch --show-current)" >> "$1"');
  hook(r, 'commit-msg', 'grep -q "^Branch: task/A" "$1" && grep -q "^Refs: A" "$1" || { echo needs Refs; exit 1; }');
  const worker = `echo x >> $OUT/runs; ${HONEST}`;
  r.fails(1, /commit-msg hook refused.*feat\(A\): build A.*needs Refs/, 'orchestrate', '--command', worker);
  assert.deepEqual([r.exists('../runs'), r.show('A').status], [false, 'open']);

  r.config('commit_message: "{type}: {titel}"');
  r.fails(1, /config.md:3.*unknown placeholder \{titel\}[\s\S]*\{title\}/, 'resume');
  r.config('commit_message: |\n  {type}: {title}\n\n  Refs: {id}');
  r.ok('resume');
  assert.equal(r.sh('git log -1 --format=%B -- src'), 'fix: Build A\n\nRefs: A\n\nBranch: task/A');
  assert.equal(r.read('../runs'), 'x\n');
});

const MANIFEST = 'packages/web/package.json';
const INSTALL = 'echo x >> $OUT/setups; cat packages/*/package.json > installed; ! grep -q broken installed';
const withSetup = ['--setup', INSTALL, '--check', `cmp ${MANIFEST} installed`];
const project = (fields = {}) => backlog({ A: fields }, { files: { [MANIFEST]: 'one\n2\n3\nfour\n' } });
const setups = (r) => r.read('../setups').length / 2;

/** A shell command that commits a change to the target, as a sibling's merge would. */
const onTarget = (r, change) => `(cd '${r.dir}' && ${change} && git commit -qm moved README.md packages)`;

test('setup runs again for a manifest that the target changed, and for nothing else', () => {
  // The trial of the check and the new worktree make two.
  for (const [file, expected] of Object.entries({ [MANIFEST]: 3, 'README.md': 2 })) {
    const r = project();
    const said = r.ok('orchestrate', ...withSetup, '--command', `${HONEST}; ${onTarget(r, `echo new >> ${file}`)}`);
    assert.doesNotMatch(said, /attempt 2|is kept/);
    assert.deepEqual([setups(r), r.sh('git ls-files installed')], [expected, '']);
  }
});

test("a reopened issue's worktree is set up for the target before its agent starts", () => {
  const r = project();
  r.fails(1, /blocked/, 'orchestrate', ...withSetup, '--retries', '0', '--command', 'mkdir src; echo 41 > src/A.js');
  r.sh(onTarget(r, `echo new >> ${MANIFEST}`));
  r.ok('transition', 'A', '--to', 'open');
  r.ok('orchestrate', ...withSetup, '--retries', '0', '--command', `grep -q new installed && { ${HONEST}; }`);
  assert.deepEqual(features(r), ['A']);
});

test("a setup that the work breaks is the worker's to mend, and a stray file is not taken for the setup's", () => {
  const r = project({ scope: `[src/A.js, ${MANIFEST}]` });
  const edit = (from, to) => `sed -i.bak s/${from}/${to}/ ${MANIFEST}`;
  const first = `${edit('one', 'broken')}; rm ${MANIFEST}.bak; ${onTarget(r, `echo new >> ${MANIFEST}`)}`;
  const worker = `${HONEST}; if grep -q 'setup command.*failed'; then ${edit('broken', 'mended')}; else ${first}; fi`;
  r.fails(1, /outside the scope: \S+package.json.bak\. /, 'orchestrate', '--setup', INSTALL, '--command', worker);
  r.ok('transition', 'A', '--to', 'open');
  const said = r.ok('orchestrate', '--setup', INSTALL, '--command', `rm ${MANIFEST}.bak`);
  assert.match(said, /A changed packages\/web\/package.json, so your own checkout may need/);
  assert.equal(r.read(MANIFEST), 'mended\n2\n3\nfour\nnew\n');
});
