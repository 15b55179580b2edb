import { arm, fillStore, header, inRepository, medians, row, times } from './measure.ts';

/** One command for each way of going through the store. Those joined by `&&` undo each other. */
const COMMANDS = [
  'ready',
  'ready --waves',
  'show T-1',
  'search importer 77',
  'log',
  'validate',
  'audit T-5',
  'status',
  'render-context T-1',
  'board',
  'export > /dev/null',
  'orchestrate --dry-run > /dev/null',
  'note T-1 --msg x',
  'link --source T-1 --dep T-7 && unlink --source T-1 --dep T-7',
  'claim T-1 && transition T-1 --to done --outcome Kept-the-rows && transition T-1 --to open',
];

export async function scaleSuite(): Promise<void> {
  const measure = (size: number): Promise<Record<string, number>> =>
    inRepository((bench) => {
      fillStore(bench, size);
      const line = (command: string): string => command.split(' && ').map(arm).join(' && ');
      return medians(
        Object.fromEntries(COMMANDS.map((command) => [command, { run: () => bench.run(line(command)) }])),
        3,
      );
    });
  const [small, large] = [await measure(10_000), await measure(100_000)];
  header('command', '10,000 (ms)', '100,000 (ms)', 'ratio');
  for (const command of COMMANDS) {
    const [a = 0, b = 0] = [small[command], large[command]];
    row(`\`${command}\``, Math.round(a), Math.round(b), times(b, a));
  }
}
