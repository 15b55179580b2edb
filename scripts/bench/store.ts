import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { shellWord } from '../../lib/files/format.ts';
import { sandbox, shell, writeFile } from '../scratch.ts';
import {
  arm,
  BARE_NODE,
  type Bench,
  fillStore,
  header,
  inRepository,
  medians,
  row,
  samples,
  times,
} from './measure.ts';

/** The same issues in Backlog.md's format, with its scans of other branches and remotes switched off. */
function fillBacklog({ root }: Bench, size: number): void {
  const config =
    'project_name: "Bench"\ndefault_status: "To Do"\nstatuses: ["To Do", "In Progress", "Done"]\nremote_operations: false\ncheck_active_branches: false\n';
  writeFile(join(root, 'backlog/config.yml'), config);
  for (const { number, done, blocker, priority, title, body } of samples(size)) {
    const head = `id: TASK-${number}\ntitle: ${title}\nstatus: ${done ? 'Done' : 'To Do'}\ndependencies: [${blocker ? `TASK-${blocker}` : ''}]\npriority: ${priority}`;
    const criteria = `## Acceptance Criteria\n<!-- AC:BEGIN -->\n- [ ] #1 The import prints a count of ${number} rows\n<!-- AC:END -->\n`;
    writeFile(
      join(root, `backlog/tasks/task-${number} - Case.md`),
      `---\n${head}\n---\n\n## Description\n\n${body}\n${criteria}`,
    );
  }
}

/** In MB, by GNU time. */
function peak({ root, run }: Bench, command: string): string {
  if (!existsSync('/usr/bin/time') || process.platform !== 'linux') return 'needs GNU time';
  run(`/usr/bin/time -f %M -o ../peak ${command}`);
  return (Number(readFileSync(join(root, '../peak'), 'utf8')) / 1024).toFixed(0);
}

export async function storeSuite(): Promise<void> {
  const { folder } = sandbox();
  try {
    const install = shell('npm install --no-save --prefix . backlog.md', folder, process.env);
    if (install.status !== 0) throw new Error(`Backlog.md could not be installed: ${install.stderr}`);
    const backlog = shellWord(join(folder, 'node_modules/.bin/backlog'));
    console.log(`Backlog.md ${shell(`${backlog} --version`, folder, process.env).stdout}`);
    header(
      'issues',
      '`ready` / Node',
      '`validate` / Node',
      'Backlog.md / `ready`',
      'the same, no cache',
      '`ready` MB',
      'no cache MB',
      'Backlog.md MB',
    );
    for (const size of [100, 1000, 10_000]) {
      await inRepository((bench) => {
        const { root, run } = bench;
        fillBacklog(bench, size);
        fillStore(bench, size);
        const theirs = `${backlog} task list --ready --plain`;
        // Through a file, since Backlog.md's long output is cut short in a pipe.
        const listed = run(`${theirs} > ../listed && cat ../listed`);
        const counts = [JSON.parse(run(arm('ready --json'))).total, listed.match(/TASK-\d+ - /g)?.length];
        if (counts[0] !== counts[1]) throw new Error(`The two tools find ${counts.join(' and ')} issues ready`);
        // With no claim held, `run/` has only what is kept for speed.
        const forget = (): void => rmSync(join(root, '.armature/run'), { recursive: true });
        const job = (command: string) => ({ run: () => run(command) });
        const time = medians(
          {
            bare: job(BARE_NODE),
            cold: { prepare: forget, ...job(arm('ready')) },
            ready: job(arm('ready')),
            validate: job(arm('validate')),
            theirs: job(theirs),
          },
          7,
        );
        const warmPeak = peak(bench, arm('ready'));
        forget();
        const ratios = [
          times(time.ready, time.bare),
          times(time.validate, time.bare),
          times(time.theirs, time.ready),
          times(time.theirs, time.cold),
        ];
        row(size, ...ratios, warmPeak, peak(bench, arm('ready')), peak(bench, theirs));
      });
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
