// The package scripts, make targets and shell scripts that a criterion runs, before and after a change.
import { posix } from 'node:path';
import { isObject, parseJson } from '../../../files/json.ts';
import { lineAt } from '../../../files/text.ts';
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
  const first = (needs.replace(/#.*/, '').match(/\S+/g) ?? []).map((need) => ({ text: `make ${need}`, counts: true }));
  const ignoresErrors = /^\.IGNORE:\s*$/m.test(content);
  const commands = [...first, ...commandsOfRecipe(recipe)].map(({ text, counts }) => ({
    text,
    counts: counts && !ignoresErrors,
  }));
  return [{ path, line: lineAt(content, rule.index), label: `the target "${targets.trim()}"`, dir, commands }];
}

function shellScripts(dir: string, file: string, read: ReadFile): Script[] {
  const path = posix.join(dir, file);
  const content = SCRIPT_FILE.test(path) && !/^\.\.|^\/|\$/.test(path) ? read(path) : undefined;
  if (content === undefined || !(/\.(?:ba)?sh$/.test(path) || /^#!.*sh\b/.test(content))) return [];
  return [{ path, line: 1, label: 'the script', dir, commands: commandsOf(content) }];
}

/** `npm --prefix web`, `make -C web` */
const FOLDER_FLAG = / (?:--prefix|--cwd|--dir|-C|-w|--workspace)[ =](\S+)/;

function scriptsRunBy(command: string, from: string, read: ReadFile): Script[] {
  const dir = posix.join(from, FOLDER_FLAG.exec(command)?.[1] ?? '.');
  const words = command.replace(FOLDER_FLAG, '').replaceAll('"', '').split(/\s+/);
  const [program = '', ...args] = words.filter((word) => !/^-|=|^(?:exec|env|cross-env|npx|time)$/.test(word));
  if (/^(?:npm|pnpm|yarn|bun)$/.test(program)) {
    const name = args.find((arg) => !/^run(?:-script)?$/.test(arg)) ?? '';
    return packageScripts(dir, name === 't' ? 'test' : name, read);
  }
  if (/^(?:run-[sp]|npm-run-all)$/.test(program)) return args.flatMap((name) => packageScripts(dir, name, read));
  if (/^(?:make|\$\(MAKE\)?)$/.test(program))
    return (args.length ? args : [undefined]).flatMap((name) => makeTargets(dir, name, read));
  if (/^(?:(?:ba|z)?sh|source|\.)$/.test(program)) return shellScripts(dir, args[0] ?? '', read);
  return program.includes('/') ? shellScripts(dir, program, read) : [];
}

function scriptsReached(criteria: string[], read: ReadFile): Map<string, Script> {
  const reached = new Map<string, Script>();
  const follow = (commands: Command[], dir: string): void => {
    for (const script of commands.flatMap(({ text }) => scriptsRunBy(text, dir, read))) {
      const key = `${script.path} ${script.label}`;
      if (reached.has(key)) continue;
      reached.set(key, script);
      follow(script.commands, script.dir);
    }
  };
  for (const criterion of criteria) follow(commandsOf(criterion), /^\(?cd ([\w./-]+) *&&/.exec(criterion)?.[1] ?? '.');
  return reached;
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
  const reach = (side: 'before' | 'after'): Map<string, Script> =>
    scriptsReached(criteria, (path) => (changed.has(path) ? changed.get(path)?.[side] : unchanged(path)));
  const before = reach('before');
  const flagsBefore = [...before.values()].flatMap(({ commands }) => flagsOf(commands));
  return [...reach('after')].flatMap(([key, script]) => {
    const earlier = before.get(key);
    const what = earlier && weakening(earlier, script, flagsBefore);
    return what ? [caveatAt('tests-weakened', script.path, script.line, `${script.label} ${what}`)] : [];
  });
}
