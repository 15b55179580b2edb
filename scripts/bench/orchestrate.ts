import { join } from 'node:path';
import { writeFile } from '../scratch.ts';
import { type Bench, header, inRepository, median, row, times } from './measure.ts';

const WORKER = 'echo 42 > "$ARM_ISSUE.txt"';

/** The git steps that the orchestrator takes for one issue, with no checks and no records. */
const LOOP = `set -e; for ARM_ISSUE in $IDS; do
  git worktree add -q -b task/$ARM_ISSUE ../$ARM_ISSUE
  (cd ../$ARM_ISSUE; export ARM_ISSUE; sh -c '${WORKER}'; sh -c "test -s $ARM_ISSUE.txt"; git add -A; git commit -qm "feat($ARM_ISSUE)")
  git merge -q --squash task/$ARM_ISSUE; git commit -qm "feat($ARM_ISSUE)"
  git worktree remove ../$ARM_ISSUE; git branch -qD task/$ARM_ISSUE
  echo merged >> .armature/issues/$ARM_ISSUE.md; git add .armature; git commit -qm store
done`;

function timed(size: number, command: string): Promise<number> {
  return inRepository(({ root, run }: Bench) => {
    const ids = Array.from({ length: size }, (_, index) => `T${index}`);
    run('arm init');
    for (const id of ids) {
      writeFile(
        join(root, `.armature/issues/${id}.md`),
        `---\ntitle: Write ${id}\nscope: [${id}.txt]\ndod: It holds 42.\nacceptance:\n  - run: test -s ${id}.txt\n---\n`,
      );
    }
    run('git add -A && git commit -qm store');
    const start = performance.now();
    run(`IDS='${ids.join(' ')}'; ${command}`);
    return performance.now() - start;
  });
}

async function compare(name: string, size: number, a: string, b: string, rounds: number): Promise<void> {
  const samples: [number[], number[]] = [[], []];
  for (let round = 0; round < rounds; round++)
    for (const [side, command] of [a, b].entries()) samples[side]?.push(await timed(size, command));
  const [first = 0, second = 0] = samples.map(median);
  row(name, Math.round(first), Math.round(second), times(first, second));
}

export async function orchestrateSuite(): Promise<void> {
  header('comparison', 'first (ms)', 'second (ms)', 'ratio');
  await compare(
    '20 instant workers: `orchestrate`, and a shell loop',
    20,
    `arm orchestrate --command '${WORKER}'`,
    LOOP,
    3,
  );
  const sleepers = (workers: number): string =>
    `arm orchestrate --max-workers ${workers} --command 'sleep 3; ${WORKER}'`;
  await compare('8 workers that sleep 3 s: one at a time, and 8 at once', 8, sleepers(1), sleepers(8), 1);
}
