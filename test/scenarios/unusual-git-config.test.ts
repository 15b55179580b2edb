import assert from 'node:assert/strict';
import { test } from 'node:test';
import { HONEST } from '../support/backlog.ts';
import { at, repo } from '../support/repo.ts';
import { notes, team } from '../support/team.ts';

const UNUSUAL = `
[user]
  name = Zoë Åberg
  useConfigOnly = true
[color]
  ui = always
  diff = always
  status = always
  branch = always
[column]
  ui = always
[core]
  abbrev = 4
  quotePath = true
  pager = false
  editor = false
  commentChar = ";"
  splitIndex = true
  untrackedCache = true
[status]
  showUntrackedFiles = no
  short = true
  branch = true
  showStash = true
  renames = copies
[diff]
  autoRefreshIndex = false
  external = false
  ignoreSubmodules = all
  noprefix = true
  relative = true
  renames = copies
  orderFile = .gitorder
[log]
  date = relative
  decorate = full
  diffMerges = combined
  follow = true
  showRoot = false
  showSignature = true
  abbrevCommit = true
[format]
  pretty = oneline
[i18n]
  logOutputEncoding = UTF-16
[merge]
  ff = false
  autoStash = true
  conflictStyle = diff3
  log = true
  verifySignatures = true
[branch]
  autoSetupMerge = always
  autoSetupRebase = always
  sort = -committerdate
[branch "work"]
  mergeOptions = --squash
[commit]
  verbose = true
  cleanup = scissors
[rerere]
  enabled = true
  autoUpdate = true
[fetch]
  prune = true
  pruneTags = true
[push]
  default = nothing
  followTags = true
[pull]
  rebase = true
[submodule]
  recurse = true
[worktree]
  guessRemote = true
`;

/** Claims, finishes, orchestrates and syncs, and looks at the result from a second clone. */
function wholeFlow(r) {
  r.sh('git clone -q --bare . ../remote.git && git remote add origin ../remote.git && git tag mine');
  r.issue('HAND', { scope: '[src/größe.js]', acceptance: '[{run: grep -q 42 src/größe.js}]' });
  for (const id of ['A', 'B']) r.issue(id, { acceptance: `[{run: grep -q 42 src/${id}.js}]` });
  r.ok('init', '--dual-branch', '--remote', 'origin');
  r.sh('git clone -q ../remote.git ../other');
  const other = at(r.path('../other'), r.env);
  other.ok('init');

  r.ok('claim', 'HAND');
  r.write('src/größe.js', '42\n');
  r.write('stray.js', '1\n');
  r.fails(1, /outside.*stray\.js/, 'transition', 'HAND', '--to', 'done', '--outcome', 'Built the size with a test');
  // A file that is touched and not changed is no work.
  r.sh('rm stray.js && touch -t 200101010000 README.md');
  r.done('HAND');
  assert.match(r.text('HAND'), /delivered:[\s\S]*src\/größe\.js/);
  r.commit('Build HAND');

  r.write('notes.txt', 'mine\n');
  assert.match(r.ok('orchestrate', '--parallel', '--command', HONEST), /Merged 2 of 2/);
  assert.equal(r.sh('git show work:src/A.js work:src/B.js'), '42\n42');
  assert.equal(r.sh('git status --porcelain -uall'), '?? notes.txt');

  other.sh('arm note A --msg théirs && arm sync');
  r.sh('arm note A --msg ours && arm sync');
  other.ok('sync');
  assert.deepEqual(notes(other, 'A'), ['ours', 'théirs']);
  assert.deepEqual(
    ['HAND', 'A', 'B'].map((id) => other.show(id).status),
    ['done', 'merged', 'merged'],
  );
  assert.match(r.ok('doctor'), /HAND is done and has landed/);
  assert.equal(r.sh('git for-each-ref --format="%(refname)" refs/tags'), 'refs/tags/mine');
}

test('claim, finish, orchestrate and sync work under a global config full of unusual settings', () => {
  const r = repo({ init: false, files: { '.gitorder': 'src/*\n' } });
  r.sh('git branch -D main');
  const config = `${r.env.HOME}/.gitconfig`;
  r.write(config, r.read(config) + UNUSUAL);
  wholeFlow(r.with({ GIT_LITERAL_PATHSPECS: '1' }));
});

test('they work where refs are in a reftable', (t) => {
  const r = repo({ init: false, git: false }).with({ GIT_DEFAULT_REF_FORMAT: 'reftable' });
  r.sh('git init -q -b work && git add -A && git commit -qm start');
  if (!r.exists('.git/reftable')) return t.skip('reftable needs git 2.45');
  wholeFlow(r);
});

test('a sync fails when git cannot commit the store, and the next one sends the note', () => {
  const [a] = team(1);
  a.sh('git config status.renameLimit many && arm note T1 --msg kept');
  a.fails(1, /git status failed/, 'sync');
  a.sh('git config --unset status.renameLimit && arm sync');
  assert.match(a.sh('git -C ../remote.git show _armature:issues/T1.md'), /note: kept/);
});
