// The scripts of a `package.json`: what a command comes to through them, and whether that ends.

import { resolve } from 'node:path';
import { shellCommands } from '../files/command-words.ts';
import { isObject, type JsonObject, parseJson } from '../files/json.ts';
import { textOf } from '../files/text.ts';

/** `package.json`, for looking into: one that is missing or broken counts as empty. */
function manifestIn(text: string): JsonObject {
  try {
    const manifest = parseJson(text);
    return isObject(manifest) ? manifest : {};
  } catch {
    return {};
  }
}

export function scriptsOf(manifestText: string): JsonObject {
  const { scripts } = manifestIn(manifestText);
  return isObject(scripts) ? scripts : {};
}

export const packageManifest = (dir: string): JsonObject => manifestIn(textOf(dir, 'package.json'));
export const packageScripts = (dir: string): JsonObject => scriptsOf(textOf(dir, 'package.json'));

/** `npm test -- --run`, `CI=true pnpm run -s unit` */
const SCRIPT_CALL = /^(.*?)\b(npm|pnpm|yarn|bun(?= run)) (?:run(?:-script)? )?(?:-s |--silent )?(\S+)(.*)/;

export interface Step {
  dir: string;
  command: string;
  /** The scripts through which it is reached. */
  through: string[];
}

/** The commands that a line comes to, with each call of a script replaced by that script. */
export function stepsOf(start: string, line: string, through: string[] = []): Step[] {
  let dir = start;
  return shellCommands(line).flatMap(({ words }) => {
    if (words[0] === 'cd') dir = resolve(dir, words[1] ?? '');
    const command = words.join(' ');
    const [, before = '', manager, name = '', rest = ''] = SCRIPT_CALL.exec(command) ?? [];
    const { [name]: script, [`pre${name}`]: pre = '' } = packageScripts(dir);
    if (typeof script !== 'string' || through.includes(name)) return { dir, command, through };
    // npm keeps for itself the flags that come before `--`.
    const passed = manager === 'npm' ? (/ --( .*)/.exec(rest)?.[1] ?? '') : rest;
    const steps = stepsOf(dir, `${pre}\n${script}${passed}`, [...through, name]);
    return steps.map((step) => ({ ...step, command: before + step.command }));
  });
}

/** Commands that wait for changes, each with its runner's flag against that, if there is one. */
const WATCHERS: { watches: RegExp; flag?: string }[] = [
  { watches: /^(?!.*\bCI=(?:true|1)).*(?:^|[ /])vitest(?!\S)(?!.* (?:run|--run)(?!\S))/, flag: '--run' },
  { watches: /^(?!.*\bCI=(?:true|1)).*\b(?:react-scripts|react-app-rewired|craco) test\b/, flag: '--watchAll=false' },
  { watches: / --watchAll(?:=true)?(?!\S)/, flag: '--watchAll=false' },
  { watches: /\bng test\b|\b(?:jest|mocha)\b.* --watch(?:=true)?(?!\S)|\bmocha\b.* -w\b/, flag: '--watch=false' },
  { watches: /^(?!.* --run\b).* --(?:watch|looponfail)(?!\S)|\b(?:cargo|dotnet) watch\b|^(?:nodemon|ptw)\b/ },
];

const WATCH_IS_OFF = / --(?:no-watch|watch(?:All)?[= ]false)\b/;

export function watchingStep(dir: string, line: string): { command: string; flag?: string } | undefined {
  for (const { command } of stepsOf(dir, line)) {
    const watcher = WATCHERS.find(({ watches }) => watches.test(command));
    if (watcher && !WATCH_IS_OFF.test(command)) return { command, flag: watcher.flag };
  }
  return undefined;
}

/** The line as it is if it ends, or with the flag that makes it end. Undefined if no flag reaches the runner. */
export function runningOnce(dir: string, line: string): string | undefined {
  const watching = watchingStep(dir, line);
  if (!watching) return line;
  const needsDashes = /\bnpm (?!.*(?: -- |&&))/.test(line);
  const flagged = `${line}${needsDashes ? ' --' : ''} ${watching.flag}`;
  return watching.flag && !watchingStep(dir, flagged) ? flagged : undefined;
}
