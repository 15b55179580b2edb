import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { shellWord } from '../../lib/files/format.ts';
import type { Env } from '../../lib/files/run-command.ts';
import { ARM, sandbox, shell, writeFile } from '../scratch.ts';

export interface Bench {
  root: string;
  env: Env;
  /** Runs a command that must succeed, and returns its output. */
  run(command: string, input?: string): string;
}

/** A git repository on a work branch, removed afterwards. Its environment has no NODE_EXTRA_CA_CERTS. */
export async function inRepository<T>(work: (bench: Bench) => T | Promise<T>): Promise<T> {
  const { folder, env } = sandbox();
  const root = join(folder, 'repo');
  const run = (command: string, input?: string): string => {
    const result = shell(command, root, env, input);
    if (result.status !== 0) throw new Error(`${command} failed: ${result.stdout}${result.stderr}`);
    return result.stdout;
  };
  try {
    writeFile(join(root, 'README.md'), '# Bench\n');
    run('git init -q && git add . && git commit -qm start && git switch -qc work');
    return await work({ root, env, run });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export interface Sample {
  number: number;
  done: boolean;
  blocker?: number;
  priority: string;
  title: string;
  body: string;
}

/** A fifth are done, and two in three wait for the one before. */
export function samples(size: number): Sample[] {
  return Array.from({ length: size }, (_, index) => ({
    number: index + 1,
    done: index % 5 === 4,
    blocker: index % 3 ? index : undefined,
    priority: ['high', 'medium', 'low', 'medium'][index % 4] ?? 'medium',
    title: `Handle case ${index + 1} in the importer`,
    body: `The importer drops rows of kind ${index + 1}. Keep them, and say how many there were.\n\n- [x] Reproduce it\n`,
  }));
}

export function fillStore({ root, run }: Bench, size: number): void {
  run('arm init');
  for (const { number, done, blocker, priority, title, body } of samples(size)) {
    const lines = [
      `id: T-${number}\ntitle: ${title}\ntype: task\nstatus: ${done ? 'merged' : 'open'}\npriority: ${priority}`,
      ...(blocker ? [`blocked_by: [T-${blocker}]`] : []),
      `scope:\n  - src/case${number}/** (new)\ndod: Rows of kind ${number} survive an import.`,
      `acceptance:\n  - The import prints a count of ${number} rows`,
      ...(done ? ['outcome: The rows are kept'] : []),
    ];
    writeFile(join(root, `.armature/issues/T-${number}.md`), `---\n${lines.join('\n')}\n---\n\n${body}`);
  }
  run('git add -A && git commit -qm store && arm list');
}

/** Only `run` is timed. `check` is given its output, and throws unless the work was done. */
export interface Job {
  prepare?(round: number): unknown;
  run(round: number): string;
  check?(output: string, round: number): void;
}

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;

/** The median milliseconds of each job. They take turns, so that a busy moment hits all alike. */
export function medians<Name extends string>(jobs: Record<Name, Job>, rounds: number): Record<Name, number> {
  const entries = Object.entries<Job>(jobs).map(([name, job]) => ({ name, job, times: [] as number[] }));
  for (let round = 0; round < rounds; round++) {
    for (const { job, times } of entries) {
      job.prepare?.(round);
      const start = performance.now();
      const output = job.run(round);
      times.push(performance.now() - start);
      job.check?.(output, round);
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

/** The built command, started as an installed `arm` is: with no shell script in between. */
export const arm = (args: string): string => `node ${shellWord(ARM)} ${args}`;

export const BARE_NODE = 'node -e 0';

/** No command that notices an edit to any issue can be faster than this. */
export const STAT_ONLY: string = `node -e ${shellWord(
  'const fs = require("fs"); for (const name of fs.readdirSync(".armature/issues")) fs.lstatSync(".armature/issues/" + name)',
)}`;

export function row(...cells: (string | number)[]): void {
  console.log(`| ${cells.map((cell) => (typeof cell === 'number' ? cell.toLocaleString('en') : cell)).join(' | ')} |`);
}

export function header(...cells: string[]): void {
  row(...cells);
  console.log(`|${'---|'.repeat(cells.length)}`);
}

export const times = (a: number, b: number): string => (a / b).toFixed(a / b < 10 ? 2 : 1);
