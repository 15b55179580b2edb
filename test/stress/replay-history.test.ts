// Real commits, each made again by an agent whose scope is only the source folders that the commit changed.
// REPLAY_REPO names another repository to take them from.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { shellWord } from '../../lib/files/format.ts';
import { PROJECT, repo } from '../support/repo.ts';

const SOURCE = process.env.REPLAY_REPO ?? PROJECT;
const MOST_COMMITS = 75;
const WITHOUT_STORE = "-- . ':!.armature' ':!.plan'";

/** `test`, `docs`, `.github` */
const NOT_SOURCE = /^(tests?|docs?|\..*)$/;

/** What an issue must name. It is written apart from the product's own list, so as to check it. */
const MAY_BE_REFUSED = [
  /(^|\/)package\.json$/,
  /^(biome|prpm|tsconfig(\.\w+)?)\.json$|^\.git(ignore|attributes)$|^\.prettier\w+/,
  /^\.(ci|github|claude-plugin)\//,
  /(^|\/)(CLAUDE|AGENTS|SKILL)\.md$/,
];

function sourceFolders(files) {
  const folders = files.filter((file) => file.includes('/')).map((file) => file.split('/')[0]);
  return [...new Set(folders)].filter((folder) => !NOT_SOURCE.test(folder));
}

test('real commits are refused only over manifests, CI or instructions, and the printed command mends it', (t) => {
  const r = repo({ init: false });
  const history = (args) => r.sh(`git -c safe.directory='*' -C ${shellWord(SOURCE)} ${args}`);
  // The earliest, so that a new commit never changes what this test does.
  const [first, ...commits] = history('rev-list --first-parent --reverse HEAD').split('\n', MOST_COMMITS + 1);
  assert.ok(commits.length >= 20, 'The history is too short. In a shallow clone, run `git fetch --unshallow`.');
  r.sh('git rm -q README.md');
  history(`archive ${first} ${WITHOUT_STORE} | tar -x`);
  r.ok('init', '--yes');
  // Running each commit's own tests would take hours, and says nothing about scope.
  r.write('.armature/config.md', r.read('.armature/config.md').replace(/^check: .*/m, 'check: git status'));
  r.sh('git add -Af -- . ":!.claude" ":!.armature" && git add .armature && git commit -qm start');

  const agent = r.agent();
  const refused = [];
  let replayed = 0;
  for (const commit of commits) {
    const diff = (flags) => `diff --no-renames ${flags} ${commit}^ ${commit} ${WITHOUT_STORE}`;
    const files = history(diff('--name-only -z')).split('\0').filter(Boolean);
    if (!files.length) continue;
    const id = `C${commit.slice(0, 7)}`;
    const folders = sourceFolders(files);
    r.issue(id, { scope: JSON.stringify(folders.length ? folders : ['lib']) });
    history(`${diff('--binary')} > ../commit.patch`);
    assert.equal(agent.bash(`arm claim ${id}`).code, 0);
    const applied = agent.bash('git apply ../commit.patch');
    assert.equal(applied.code, 0, applied.output);

    const finish = () => agent.bash(`arm transition ${id} --to done --outcome "Replayed the commit ${commit}"`);
    const attempt = finish();
    if (attempt.code !== 0) {
      const mend = /`(arm amend [^`]+)`/.exec(attempt.output)?.[1];
      assert.ok(mend, attempt.output);
      assert.equal(agent.bash(mend).code, 0, mend);
      const added = r.show(id).scope.slice(folders.length || 1);
      for (const file of added)
        assert.ok(
          MAY_BE_REFUSED.some((kind) => kind.test(file)),
          `${commit} is refused over ${file}`,
        );
      const again = finish();
      assert.equal(again.code, 0, again.output);
      refused.push(added);
    }
    r.commit();
    replayed++;
  }
  t.diagnostic(`${refused.length} of ${replayed} refused, over: ${[...new Set(refused.flat())].join(', ')}`);
});
