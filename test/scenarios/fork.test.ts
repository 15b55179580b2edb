import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repo } from '../support/repo.ts';
import { script } from '../support/team.ts';

/** Pushes go to a folder, whatever address `origin` has. */
function contributor() {
  const r = repo();
  r.issue('T1');
  r.commit();
  r.sh('git init -q --bare ../fork.git && git remote add origin ../fork.git');
  r.sh('git config remote.origin.pushurl ../fork.git');
  script(r, `${r.env.HOME}/bin/gh`, '#!/bin/sh\nprintf "%s\\n" "$@"\n');
  return r;
}

test("gh is given the fork's owner, and only in a fork", () => {
  const r = contributor();
  const head = () => /--head\n(.*)/.exec(r.ok('pr', 'T1', '--open'))[1];
  r.sh('git remote set-url origin https://host.invalid/org/shop.git');
  assert.equal(head(), 'work');
  r.sh('git remote add upstream git@host.invalid:Org/shop.git');
  assert.equal(head(), 'work');
  for (const url of ['https://host.invalid/me/shop', 'git@host.invalid:me/shop.git', 'ssh://host.invalid:22/me/shop']) {
    r.sh(`git remote set-url origin ${url}`);
    assert.equal(head(), 'me:work', url);
  }
});

test("a pre-push hook may outlast the remote's time limit, and its refusal is shown", () => {
  const r = contributor();
  script(r, '.git/hooks/pre-push', '#!/bin/sh\necho 2 tests failed; exit 1\n');
  r.fails(1, /2 tests failed/, 'pr', 'T1', '--open');
  script(r, '.git/hooks/pre-push', '#!/bin/sh\nsleep 1\n');
  r.with({ ARM_REMOTE_TIMEOUT: '0.5' }).ok('pr', 'T1', '--open');
  assert.equal(r.sh('git -C ../fork.git rev-parse work'), r.sh('git rev-parse HEAD'));
});
