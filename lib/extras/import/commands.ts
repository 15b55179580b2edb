import { resolve } from 'node:path';
import { type Commands, command, DRY_RUN_FLAG, needed } from '../../cli/command.ts';
import { bounded, issueJson, jsonText, LIMIT_FLAG } from '../../cli/present.ts';
import { choice } from '../../cli/values.ts';
import { count, some } from '../../files/format.ts';
import { exportStore } from './export.ts';
import { IMPORTERS, importFrom } from './import.ts';

const FORMATS = IMPORTERS.map(({ name }) => name);

export const commands: Commands = {
  import: command({
    summary: "Copy another tracker's issues in; the originals stay, and twice changes nothing",
    args: 'PATH',
    flags: {
      from: { value: 'FORMAT', help: `${FORMATS.join(', ')}; detected by default` },
      ...DRY_RUN_FLAG,
      ...LIMIT_FLAG,
    },
    example: 'arm import .beads/issues.jsonl --dry-run',
    run({ ws, cwd, args, flags, json }) {
      const dryRun = flags['dry-run'];
      const report = importFrom(ws(), resolve(cwd, needed(args[0], 'PATH')), {
        from: choice(flags.from, '--from', FORMATS),
        dryRun,
      });
      const { format, read, written, unchanged, skipped, renamed, unmapped } = report;
      const { shown, rest } = bounded(unmapped, flags.limit);
      const lines = [
        `Read ${count(read, `${format} issue`)}: ${written} ${dryRun ? 'to write' : 'written'}, ${unchanged} there already, ${count(unmapped.length, 'thing')} not mapped.`,
        ...(renamed.length
          ? [
              `Given another ID: ${some(
                renamed.map(({ from, to }) => `${from} as ${to}`),
                20,
              )}`,
            ]
          : []),
        ...shown.map(({ where, what }) => `  ${where}: ${what}`),
        ...(skipped ? [`Skipped: ${skipped}. Mend the source and import it again, which adds only what is new.`] : []),
      ];
      return {
        json: { ...report, dry_run: dryRun },
        text: lines.join('\n'),
        warnings: json ? [] : rest,
        exit: skipped ? 1 : 0,
      };
    },
  }),

  export: command({
    summary: 'Print the whole store as JSON',
    flags: {},
    example: 'arm export --json',
    run({ ws }) {
      const all = exportStore(ws());
      const json = { ...all, issues: all.issues.map(issueJson) };
      return {
        json,
        text: () => jsonText(json),
        warnings: all.unreadable.map(({ file, message }) => `${file}: ${message}`),
      };
    },
  }),
};
