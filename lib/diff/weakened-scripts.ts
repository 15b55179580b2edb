// The package scripts, make targets and shell scripts that a criterion runs, before and after a change.

import { posix } from 'node:path';
import { shellCommands } from '../files/command-words.ts';
import { isObject, parseJson } from '../files/json.ts';
import { lineAt } from '../files/text.ts';
import { type Command, commandsOf, commandsOfRecipe } from './script-checks.ts';
import { type ChangedFile, caveatAt, type DiffCaveat, matchesOf, surplus } from './source.ts';

export type ReadFile = (path: string) => string | undefined;

/** A file that can hold a script. One with no extension may be a shell script. */
export const SCRIPT_FILE = /(?:^|\/)(?:package\.json|[^/.]+)$|\.(?:sh|bash)$/;

interface Script {
  path: string;
  line: number;
  label: string;
  /** The folder in which its commands run. */
  dir: string;
  commands: Command[];
}

function packageScripts(dir: string, name: string, read: ReadFile): Script[] {
  const path = posix.join(dir, 'package.json');
  const content = read(path) ?? '';
  let manifest: unknown;
  try {
    manifest = parseJson(content);
  } catch {
    return [];
  }
  const scripts = isObject(manifest) && isObject(manifest.scripts) ? manifest.scripts : {};
  const matches = (key: string): boolean =>
    name.endsWith('*') ? key.startsWith(name.slice(0, -1)) : [name, `pre${name}`, `post${name}`].includes(key);
  return Object.entries(scripts)
    .filter(([key]) => matches(key))
    .map(([key, text]) => {
      const line = lineAt(content, Math.max(0, content.indexOf(`"${key}"`, content.indexOf('"scripts"'))));
      return { path, line, label: `the script "${key}"`, dir, commands: commandsOf(String(text)) };
    });
}

/** `test: build`, and the recipe under it. */
const MAKE_RULE = /^(\w[\w ./-]*):(?!=)([^\n;]*);?(.*(?:\r?\n(?:\t.*|#.*|(?=\r?\n)))*)/gm;

function makeTargets(dir: string, name: string | undefined, read: ReadFile): Script[] {
  const path = posix.join(dir, 'Makefile');
  const content = read(path) ?? '';
  const rules = matchesOf(content, MAKE_RULE);
  const rule = rules.find(([, targets = '']) => name === undefined || targets.split(' ').includes(name));
  if (!rule) return [];
  const [, targets = '', needs = '', recipe = ''] = rule;
  const first = (needs.replace(/#.*/, '').match(/\S+/g) ?? []).flatMap((need) => commandsOf(`make ${need}`));
  const ignoresErrors = /^\.IGNORE:\s*$/m.test(content);
  const all = [...first, ...commandsOfRecipe(recipe)];
  const commands = all.map((command) => ({ ...command, counts: command.counts && !ignoresErrors }));
  return [{ path, line: lineAt(content, rule.index), label: `the target "${targets.trim()}"`, dir, commands }];
}

function shellScripts(dir: string, file: string, read: ReadFile): Script[] {
  const path = posix.join(dir, file);
  const content = SCRIPT_FILE.test(path) && !/^\.\.|^\/|\$/.test(path) ? read(path) : undefined;
  if (content === undefined || !(/\.(?:ba)?sh$/.test(path) || /^#!.*sh\b/.test(content))) return [];
  return [{ path, line: 1, label: 'the script', dir, commands: commandsOf(content) }];
}

/** `npm --prefix web`, `make -C web` */
const FOLDER_FLAG = /^(?:--prefix|--cwd|--dir|-C|-w|--workspace)(?:=(.+))?$/;

function scriptsRunBy(words: string[], from: string, read: ReadFile): Script[] {
  const flag = words.findIndex((word) => FOLDER_FLAG.test(word));
  const folder = flag < 0 ? undefined : (FOLDER_FLAG.exec(words[flag] ?? '')?.[1] ?? words[flag + 1]);
  const dir = posix.join(from, folder ?? '.');
  const isLeftOut = (word: string, at: number): boolean =>
    (at === flag + 1 && word === folder) || /^-|=|^(?:\{|exec|env|cross-env|npx|time)$/.test(word);
  const [program = '', ...args] = words.filter((word, at) => !isLeftOut(word, at));
  if (/^(?:npm|pnpm|yarn|bun)$/.test(program)) {
    const name = args.find((arg) => !/^run(?:-script)?$/.test(arg)) ?? '';
    return packageScripts(dir, name === 't' ? 'test' : name, read);
  }
  if (/^(?:run-[sp]|npm-run-all)$/.test(program)) return args.flatMap((name) => packageScripts(dir, name, read));
  if (program === 'make') return (args.length ? args : [undefined]).flatMap((name) => makeTargets(dir, name, read));
  if (/^(?:(?:ba|z)?sh|source|\.)$/.test(program)) return shellScripts(dir, args[0] ?? '', read);
  return program.includes('/') ? shellScripts(dir, program, read) : [];
}

interface Reach {
  scripts: Map<string, Script>;
  /** The commands at the end of each chain of scripts. */
  programs: string[];
}

function reachOf(starts: Pick<Script, 'commands' | 'dir'>[], read: ReadFile): Reach {
  const reach: Reach = { scripts: new Map(), programs: [] };
  const follow = ({ commands, dir }: Pick<Script, 'commands' | 'dir'>): void => {
    for (const { text, words } of commands) {
      const scripts = scriptsRunBy(words, dir, read);
      if (!scripts.length) reach.programs.push(text);
      for (const script of scripts) {
        const key = `${script.path} ${script.label}`;
        if (reach.scripts.has(key)) continue;
        reach.scripts.set(key, script);
        follow(script);
      }
    }
  };
  for (const start of starts) follow(start);
  return reach;
}

const RUNS_TESTS = /\b(?:tests?|jest|vitest|mocha|ava|tap|pytest|unittest|tox|rspec|bats|nextest|verify)\b/;
const RUNS_CHECKS = /\b(?:\w*lint|\w*check|tsc|mypy|ruff|biome|clippy|vet|rubocop)\b/;
/** Flags with which a runner passes though it ran nothing, or less than before. */
const EXCUSING_FLAG =
  /(?:--pass-?with-?no-?tests|--if-present|--exit-zero|--collect-only|--listTests|--no-run|--test-only|-DskipTests|-Dmaven\.test\.(?:skip|failure\.ignore))\b(?!=false)|(?:--testPathIgnorePatterns|--test-skip-pattern|--deselect|--grep-invert|--invert|--ignore|--exclude|--skip|-skip)(?:[= ]\S+|$)|-k "not [^"]*"|-x test\b/gi;

function flagsOf(commands: Command[]): string[] {
  const ofRunners = commands.filter(({ text }) => RUNS_TESTS.test(text) || /^(?:mvn|\S*gradlew?) /.test(text));
  const flags = ofRunners.flatMap(({ text }) => text.match(EXCUSING_FLAG) ?? []);
  return flags.filter((flag) => !/node_modules|dist|build|fixtures|venv/.test(flag));
}

function weakening(before: Script, after: Script, flagsBefore: string[]): string | undefined {
  const counting = (script: Script): Command[] => script.commands.filter(({ counts }) => counts);
  if (!counting(before).length) return undefined;
  const isCheck = ({ text }: Command): boolean => RUNS_TESTS.test(text) || RUNS_CHECKS.test(text);
  const onlyStages = /"(?:pre|post)/.test(before.label) && !before.commands.some(isCheck);
  if (!counting(after).length) return onlyStages ? undefined : 'now passes whatever happens';
  const muted = after.commands.find((command) => {
    const isSame = ({ text }: Command): boolean => command.text.startsWith(text);
    return !command.counts && isCheck(command) && counting(before).some(isSame) && !counting(after).some(isSame);
  });
  if (muted) return `now passes though \`${muted.text}\` fails`;
  const [flag] = surplus(flagsOf(after.commands), flagsBefore, String);
  return flag && `now passes with tests left out: ${flag}`;
}

export function weakenedScripts(files: ChangedFile[], criteria: string[], unchanged: ReadFile): DiffCaveat[] {
  const changed = new Map(files.filter(({ path }) => SCRIPT_FILE.test(path)).map((file) => [file.path, file]));
  if (!changed.size) return [];
  const readBefore: ReadFile = (path) => (changed.has(path) ? changed.get(path)?.before : unchanged(path));
  const readAfter: ReadFile = (path) => (changed.has(path) ? changed.get(path)?.after : unchanged(path));
  const starts = criteria.map((text) => {
    const [program, folder = '.'] = shellCommands(text)[0]?.words ?? [];
    return { commands: commandsOf(text), dir: program === 'cd' ? folder : '.' };
  });
  const before = reachOf(starts, readBefore);
  const after = reachOf(starts, readAfter);
  const flagsBefore = [...before.scripts.values()].flatMap(({ commands }) => flagsOf(commands));
  const runsSomethingNew = after.programs.some((program) => !before.programs.includes(program));
  const droppedItsTests = (earlier: Script, script: Script): boolean => {
    const runners = (from: Script, read: ReadFile): string[] =>
      reachOf([from], read).programs.filter((program) => RUNS_TESTS.test(program));
    const isEdited = surplus(earlier.commands, script.commands, ({ text }) => text).length > 0;
    if (!isEdited || runsSomethingNew || runners(script, readAfter).length) return false;
    return runners(earlier, readBefore).some((runner) => !after.programs.includes(runner));
  };
  return [...after.scripts].flatMap(([key, script]) => {
    const earlier = before.scripts.get(key);
    if (!earlier) return [];
    const what =
      weakening(earlier, script, flagsBefore) ?? (droppedItsTests(earlier, script) && 'no longer runs tests');
    return what ? [caveatAt('tests-weakened', script.path, script.line, `${script.label} ${what}`)] : [];
  });
}
