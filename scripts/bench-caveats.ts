// How often reading a diff reports a shortcut, and how often it reports honest work.
// Usage: tsx scripts/bench-caveats.ts [REPOSITORY...]. Without one, this project's history is read.

import { isSerious } from '../lib/diff/caveat.ts';
import { readDiff } from '../lib/diff/read-diff.ts';
import { git } from '../lib/git/run.ts';
import { diffCaveats } from '../lib/issues/evidence/diff-caveats.ts';
import { LOOK_ALIKES } from '../test/support/look-alikes.ts';
import { CRITERIA, type Example, filesOf } from '../test/support/sample-changes.ts';
import { SHORTCUTS } from '../test/support/shortcuts.ts';

function printRate(what: string, reported: number, total: number): void {
  console.log(`${what}: ${reported} of ${total} reported (${((100 * reported) / total).toFixed(1)}%)`);
}

function measureTable(what: string, examples: Example[]): void {
  const reported = examples.filter((example) => readDiff(filesOf(example), CRITERIA).some(isSerious));
  printRate(what, reported.length, examples.length);
}

function measureHistory(dir: string): void {
  const repo = { dir, env: process.env };
  const commits = git(repo, ['log', '--no-merges', '--min-parents=1', '--format=%h %s']).split('\n');
  let reported = 0;
  for (const commit of commits) {
    const [to] = commit.split(' ');
    const serious = diffCaveats(repo, { from: `${to}^`, to }, CRITERIA).filter(isSerious);
    if (!serious.length) continue;
    reported++;
    console.log([commit, ...serious.map(({ detail }) => detail)].join('\n    '));
  }
  printRate(`Commits of ${dir}`, reported, commits.length);
}

measureTable('Shortcuts', SHORTCUTS);
measureTable('Honest look-alikes', LOOK_ALIKES);
const repositories = process.argv.slice(2);
for (const dir of repositories.length ? repositories : ['.']) measureHistory(dir);
