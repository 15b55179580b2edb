// A listed failure excuses a command only if no other step of it failed, or was left out because the tests failed.
import { join, posix } from 'node:path';
import { shellCommands } from '../../files/command-words.ts';
import { textOf } from '../../files/text.ts';
import { packageScripts } from '../package-scripts.ts';
import type { OutputLine } from './blocks.ts';
import { RUNNERS } from './runners.ts';

export interface Step {
  text: string;
  folder: string;
}

/** Steps that check nothing. */
const CHECKS_NOTHING = /^(?:(?:cd|export|set|echo|exit|rm|tee|fi|done|source|\.)(?: |$)|\w+=\S*$|[{}]?$)/;
/** `npm test`, `pnpm run -s test:unit -- --bail`, but not `npm test --workspaces` */
const PACKAGE_SCRIPT =
  /^(?:\w+=\S* )*(?:npm|pnpm|yarn|bun)(?: (?:run|run-script|-s|--silent))* ([\w:.-]+)(?: -s| --silent)?(?: --( .*))?$/;
/** `sh check.sh`, `./test.sh` */
const SHELL_SCRIPT = /^(?:(?:ba)?sh (?:-\w+ )*)?(\S+\.sh)(?: |$)/;
/** Runs tests, with a runner that the command does not name. */
const RUNS_TESTS = /\b(?:npm|pnpm|yarn|make|just|gradlew?|mvnw?|dotnet)\b.* (?:test|check|verify)\b/;
/** Runs several scripts, and may stop at the first that fails. */
const RUNS_SCRIPTS = /\b(?:run-[sp]|npm-run-all|concurrently|turbo|nx|lerna|pnpm (?:-r|--recursive))(?: |$)/;

/** The simple commands that a line runs, with package scripts and shell scripts opened. */
export function stepsOf(line: string, dir: string, start = '.', opened: string[] = []): Step[] {
  let folder = start;
  return shellCommands(line).flatMap(({ words }): Step[] => {
    const text = words.join(' ');
    if (words[0] === 'cd') folder = posix.join(folder, words[1] ?? '');
    if (CHECKS_NOTHING.test(text)) return [];
    const [, name = '', flags = ''] = PACKAGE_SCRIPT.exec(text) ?? [];
    const { [name]: script, [`post${name}`]: after = '' } = packageScripts(join(dir, folder));
    const file = SHELL_SCRIPT.exec(text)?.[1];
    const body = typeof script === 'string' ? `${script}${flags}\n${after}` : file && textOf(join(dir, folder), file);
    return body && !opened.includes(body) ? stepsOf(body, dir, folder, [...opened, body]) : [{ text, folder }];
  });
}

const MOCHA_SETTINGS = ['js', 'cjs', 'json', 'jsonc', 'yml', 'yaml'].map((ending) => `.mocharc.${ending}`);

function stopFlagOf({ text, folder }: Step, dir: string): string | undefined {
  const runner = RUNNERS.find(({ command }) => command.test(text));
  const settings = runner?.name === 'mocha' ? [...MOCHA_SETTINGS, 'package.json'] : [];
  const file = settings.find((name) => /\bbail["']?\s*:\s*true/.test(textOf(join(dir, folder), name)));
  if (file) return `bail in ${file}`;
  if (/\bgradlew?\b(?!.* --continue)/.test(text)) return 'Gradle needs --continue';
  return runner?.stopFlag?.exec(text)?.[0].trim();
}

/** Why the steps may not all have run to their end. */
export function doubtsAboutSteps(steps: Step[], lines: OutputLine[], dir: string): string[] {
  const flags = steps.flatMap((step) => stopFlagOf(step, dir) ?? []);
  const doubts = flags.map((flag) => `the run stops at its first failure (${flag})`);
  const several = steps.find(({ text }) => RUNS_SCRIPTS.test(text));
  if (several) return [...doubts, `\`${several.text}\` runs several scripts, and another may have failed or not run`];
  const last = steps.at(-1)?.text ?? '';
  const runner = RUNNERS.find(({ command }) => command.test(last));
  const isTest = ({ text }: Step): boolean =>
    RUNS_TESTS.test(text) || RUNNERS.some(({ command }) => command.test(text));
  const totals = lines.filter(({ text }) => runner?.totals.test(text)).length;
  const runs = runner?.totalsRepeat ? Math.min(totals, 1) : totals;
  const endsWithItsTests = runner
    ? runs >= steps.filter(({ text }) => runner.command.test(text)).length
    : RUNS_TESTS.test(last) && steps.filter(isTest).length === 1;
  if (steps.length < 2 || endsWithItsTests) return doubts;
  return [...doubts, `a later step, \`${last}\`, may have failed or not run`];
}
