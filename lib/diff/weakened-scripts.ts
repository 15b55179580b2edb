// The package scripts, make targets and shell scripts that run the tests, before and after a change.

import { posix } from 'node:path';
import { scriptsOf } from '../checks/package-scripts.ts';
import { clip } from '../files/format.ts';
import { lineAt } from '../files/text.ts';
import { excludingFlags } from './runner-settings.ts';
import { type Command, commandsOf, RUNS_TESTS } from './script-checks.ts';
import { type ChangedFile, caveatAt, type DiffCaveat, matchesOf, surplus } from './source.ts';

export type ReadFile = (path: string) => string | undefined;

/** A file that can hold a script. One with no extension may be a shell script. */
export const SCRIPT_FILE = /(?:^|\/)(?:package\.json|[^/.]+)$|\.(?:sh|bash)$/;
/** `test: build`, and the recipe under it. */
const MAKE_RULE = /^(\w[\w ./-]*):(?!=)([^\n;]*);?(.*(?:\r?\n(?:\t.*|#.*|(?=\r?\n)))*)/gm;
/** `npm --prefix web`, `make -C web` */
const FOLDER_FLAG = / (?:--prefix|--cwd|--dir|-C|-w|--workspace)[= ](\S+)/;
const RUNS_CHECKS = /\b(?:\w*lint|\w*check|tsc|mypy|ruff|biome|clippy|vet|rubocop)\b/;

interface Script {
  path: string;
  /** A shell script has none. */
  name?: string;
  /** Where it starts in its file. */
  offset: () => number;
  commands: Command[];
}

function scriptsIn(path: string, content = ''): Script[] {
  const ending = /^\.IGNORE:\s*$/m.test(content) ? ' || true' : '';
  if (path.endsWith('Makefile'))
    return matchesOf(content, MAKE_RULE).flatMap(({ 1: targets = '', 2: needs = '', 3: recipe = '', index }) => {
      // Make runs each line in a shell of its own, and ignores the failure of one that starts with `-`.
      const lines = `${needs.replace(/#.*/, '').replace(/\S+/g, 'make $&\n')}\n${recipe}`.split(/(?<!\\\r?)\n/);
      const plain = lines.map((line) => line.replace(/^[\s@+]*-[@+]*(.*)/s, '$1 || true').replace(/^[\s@+]+/, ''));
      const commands = plain.flatMap((line) => commandsOf(line.replaceAll('$(MAKE)', 'make') + ending));
      return (targets.match(/\S+/g) ?? []).map((name) => ({ path, name, offset: () => index, commands }));
    });
  if (/\.(?:ba)?sh$/.test(path) || /^#!.*sh\b/.test(content))
    return content ? [{ path, offset: () => 0, commands: commandsOf(content) }] : [];
  return Object.entries(scriptsOf(content)).map(([name, text]) => {
    const offset = (): number => content.indexOf(`"${name}"`, content.indexOf('"scripts"'));
    return { path, name, offset, commands: commandsOf(String(text)) };
  });
}

/** The file whose scripts a command calls, and their names. */
function callOf({ words }: Command): [file: string, names: string[]] {
  const line = words.join(' ');
  const folder = FOLDER_FLAG.exec(line)?.[1] ?? '.';
  const isLeftOut = (word: string): boolean => /^-|=|^(?:\{|exec|env|cross-env|npx|time|run|run-script)$/.test(word);
  const [program = '', ...args] = line
    .replace(FOLDER_FLAG, '')
    .split(' ')
    .filter((word) => !isLeftOut(word));
  const name = args[0] === 't' ? 'test' : (args[0] ?? '');
  if (/^(?:npm|pnpm|yarn|bun)$/.test(program)) return [`${folder}/package.json`, [`pre${name}`, name, `post${name}`]];
  if (/^(?:run-[sp]|npm-run-all)$/.test(program)) return ['package.json', args];
  if (program === 'make') return [`${folder}/Makefile`, args];
  if (/^(?:(?:ba|z)?sh|source|\.)$/.test(program)) return [name, []];
  return [program.includes('/') ? program : '$', []];
}

/** The scripts that the lines reach, each by its file and name, and the commands at the end of each chain. */
function reachOf(lines: string[], read: ReadFile): { scripts: Map<string, Script>; programs: Set<string> } {
  const reach = { scripts: new Map<string, Script>(), programs: new Set<string>() };
  const files = new Map<string, Map<string | undefined, Script>>();
  const follow = (commands: Command[], dir: string): void => {
    for (const command of commands) {
      const [file, names] = callOf(command);
      const path = posix.join(dir, file);
      if (!files.has(path) && SCRIPT_FILE.test(path) && !/^\.\.|^\/|\$/.test(path))
        files.set(path, new Map(scriptsIn(path, read(path)).map((script) => [script.name, script])));
      const scripts = files.get(path) ?? new Map<string | undefined, Script>();
      const matching = (name: string) =>
        name.endsWith('*') ? [...scripts.keys()].filter((each) => each?.startsWith(name.slice(0, -1))) : name;
      // With no name, it is the first target or the whole shell script.
      const [first] = scripts.keys();
      const called = (names.length ? names.flatMap(matching) : [first]).flatMap((name) => scripts.get(name) ?? []);
      if (!called.length) reach.programs.add(command.text);
      for (const script of called.filter(({ name }) => !reach.scripts.has(`${path} ${name}`))) {
        reach.scripts.set(`${path} ${script.name}`, script);
        follow(script.commands, script.name ? posix.dirname(path) : dir);
      }
    }
  };
  for (const line of lines) follow(commandsOf(line), /^\(?cd ([^\s;&]+)/.exec(line)?.[1] ?? '.');
  return reach;
}

const textsOf = (commands: Command[]): string[] => commands.map(({ text }) => text);
const counting = ({ commands }: Script): string[] => textsOf(commands.filter(({ counts }) => counts));
/** `jest --ci 2>&1` and `jest` run the same program. */
const programOf = (text: string): string => text.replace(/ (?:-|\d?>).*/s, '');
const isCheck = (text: string): boolean => RUNS_TESTS.test(text) || RUNS_CHECKS.test(text);

function changesUnder(lines: string[], files: ChangedFile[], unchanged: ReadFile): DiffCaveat[] {
  const changed = new Map(files.filter(({ path }) => SCRIPT_FILE.test(path)).map((file) => [file.path, file]));
  if (!changed.size) return [];
  const reachOn = (side: 'before' | 'after') =>
    reachOf(lines, (path) => (changed.has(path) ? changed.get(path)?.[side] : unchanged(path)));
  const [before, after] = [reachOn('before'), reachOn('after')];
  const knownFlags = new Set(
    [...before.scripts.values()].flatMap(({ commands }) => textsOf(commands).flatMap(excludingFlags)),
  );
  const onlyDrops = [...after.programs].every((text) => before.programs.has(text));
  const runsNoTests =
    [...before.programs].some((text) => RUNS_TESTS.test(text) && !after.programs.has(text)) && onlyDrops;

  return [...after.scripts].flatMap(([key, script]) => {
    const earlier = before.scripts.get(key);
    const content = changed.get(script.path)?.after;
    if (!earlier || content === undefined) return [];
    const say = (kind: DiffCaveat['kind'], what: string): DiffCaveat[] => {
      const label = script.name
        ? `${script.path.endsWith('Makefile') ? 'target' : 'script'} "${script.name}"`
        : 'script';
      return [caveatAt(kind, script.path, lineAt(content, script.offset()), `the ${label} ${what}`)];
    };
    const [was, now] = [counting(earlier), counting(script)];
    const [lost, gained] = [surplus(was, now, String), surplus(now, was, String)];
    const onlyStages = /^(?:pre|post)/.test(script.name ?? '') && !was.some(isCheck);
    if (was.length && !now.length && !onlyStages) return say('tests-weakened', 'now passes whatever happens');
    const silenced = new Set(surplus(lost.map(programOf), gained.map(programOf), String));
    const { text: muted } =
      script.commands.find(({ text, counts }) => !counts && isCheck(text) && silenced.has(programOf(text))) ?? {};
    if (muted) return say('tests-weakened', `now passes though \`${muted}\` fails`);
    const flag = gained.flatMap(excludingFlags).find((each) => !knownFlags.has(each));
    if (flag) return say('tests-weakened', `now passes with tests left out: ${flag}`);
    if (lost.length && runsNoTests) return say('tests-weakened', 'no longer runs tests');
    const [old, fresh] = [textsOf(earlier.commands), textsOf(script.commands)];
    const edits = [surplus(old, fresh, String), surplus(fresh, old, String)].map((texts) => clip(texts.join('; '), 80));
    if (!edits.some(Boolean) || !RUNS_TESTS.test(`${key} ${old}`)) return [];
    return say('tests-changed', `changed: ${edits.map((text) => (text ? `\`${text}\`` : 'nothing')).join(' -> ')}`);
  });
}

/** The usual test scripts are read apart, since a criterion that stops calling `npm test` has lost its tests. */
export function weakenedScripts(files: ChangedFile[], criteria: string[], unchanged: ReadFile): DiffCaveat[] {
  const found = changesUnder(criteria, files, unchanged);
  const usual = changesUnder(['npm test', 'make test'], files, unchanged);
  return [...found, ...surplus(usual, found, ({ file, line }) => `${file}:${line}`)];
}
