// What an agent's session does all day, in a store of 10,000 issues.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFile } from '../scratch.ts';
import {
  BARE_NODE,
  type Bench,
  fillStore,
  header,
  inRepository,
  type Job,
  medians,
  row,
  STAT_ONLY,
  samples,
  times,
} from './measure.ts';
import { type BenchSession, issueEdit, quietStop, shellCommand, sourceEdit, startSession } from './session.ts';

const ISSUES = 10_000;
const DIRTY_FILES = 20_000;
const ROUNDS = 15;

/** Prints a row for each job, with the two yardsticks timed in the same turns. */
function compare({ run }: BenchSession, jobs: Record<string, Job>): void {
  const yardsticks = { node: { run: () => run(BARE_NODE) }, stat: { run: () => run(STAT_ONLY) } };
  const { node, stat, ...time } = medians({ ...yardsticks, ...jobs }, ROUNDS);
  const rows = { 'Node alone': node, 'The stat-only script': stat, ...time };
  header('work', 'ms', 'times Node', 'times the stat-only script');
  for (const [name, ms] of Object.entries(rows)) row(name, Math.round(ms), times(ms, node), times(ms, stat));
}

function hookJobs(session: BenchSession): Record<string, Job> {
  const [beforeSource, afterSource] = sourceEdit(session);
  return {
    'Hook before a source edit': beforeSource,
    'Hook after a source edit': afterSource,
    'Stop, after a turn with no edit or command': quietStop(session),
  };
}

const printing = (run: () => string, expected: RegExp): Job => ({
  run,
  check: (output) => assert.match(output, expected),
});

/** The 2,000 finished issues become `done`, each with a file. Half of those files reach `main`. */
function leaveUnmarked({ root, run }: Bench): void {
  const finished = samples(ISSUES).filter(({ done }) => done);
  const paths = finished.map(({ number }) => `src/case${number}/rows.txt`);
  for (const [at, path] of paths.entries()) {
    if (at === paths.length / 2) run('git add src && git commit -qm landed && git branch -f main');
    writeFile(join(root, path), `${path}\n`);
  }
  const blobs = run('git hash-object --stdin-paths', paths.join('\n')).split('\n');
  for (const [at, { number }] of finished.entries()) {
    const file = join(root, `.armature/issues/T-${number}.md`);
    const record = `status: done\ndone_in: main\ndone_at: 2026-01-01T00:00:00Z\ndelivered: [${blobs[at]?.slice(0, 12)} ${paths[at]}]`;
    writeFile(file, readFileSync(file, 'utf8').replace('status: merged', record));
  }
  run('git add -A && git commit -qm waiting && arm list');
}

function compareStatus(bench: Bench, { arm }: BenchSession): void {
  leaveUnmarked(bench);
  const status = printing(() => arm('status'), /^To review \(\d+ of 1000;(.*\n){1,36}$/);
  const time = medians({ ready: printing(() => arm('ready'), /Handle case/), status }, ROUNDS);
  console.log('\nWith 2,000 of the issues `done`, and half of those not yet merged:\n');
  header('work', 'ms', 'times `ready`');
  for (const [name, ms] of Object.entries(time)) row(`\`${name}\``, Math.round(ms), times(ms, time.ready));
}

function otherJobs(session: BenchSession): Record<string, Job> {
  const { arm, hook, issueText } = session;
  const [beforeShell, afterShell] = shellCommand(session);
  const [beforeIssue, afterIssue] = issueEdit(session);
  return {
    'Stop, after a turn whose command changed nothing': quietStop(session, [beforeShell, afterShell]),
    'Hook before a shell command': beforeShell,
    'Hook after a shell command': afterShell,
    'Hook before an issue edit': beforeIssue,
    'Hook after an issue edit': afterIssue,
    '`note`': {
      run: (round) => arm(`note T-1 --msg 'Note ${round}.'`),
      check: (_, round) => assert.ok(issueText().includes(`Note ${round}.`)),
    },
    '`tick`': {
      run: (round) => arm(`tick T-1 'Step ${round}.'`),
      check: (_, round) => assert.ok(issueText().includes(`[x] Step ${round}.`)),
    },
    '`ready`': printing(() => arm('ready'), /^(?=[\s\S]*Handle case 121 )(.+\n){49}.+\n?$/),
    '`show`': printing(() => arm('show T-9998'), /Handle case 9998/),
    SessionStart: printing(() => hook('SessionStart', { source: 'startup' }), /T-1\b/),
  };
}

export function dailySuite(): Promise<void> {
  return inRepository((bench) => {
    const { root, run } = bench;
    fillStore(bench, ISSUES);
    const steps = Array.from({ length: ROUNDS }, (_, round) => `- [ ] Step ${round}.\n`);
    run('cat >> .armature/issues/T-1.md', steps.join(''));
    const session = startSession(bench);
    compare(session, { ...hookJobs(session), ...otherJobs(session) });
    compareStatus(bench, session);

    session.arm('release T-1');
    for (let n = 0; n < DIRTY_FILES; n++) writeFile(join(root, `generated/${n % 100}/${n}.txt`), `${n}\n`);
    session.arm('claim T-1');
    console.log(`\nWith ${DIRTY_FILES.toLocaleString('en')} uncommitted files at the time of the claim:\n`);
    compare(session, hookJobs(session));
  });
}
