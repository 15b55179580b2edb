// A project's commands, read from its files. None is run.

import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { shellCommands } from '../files/command-words.ts';
import { platformShellWord } from '../files/format.ts';
import { isObject, type JsonObject, parseJson } from '../files/json.ts';
import { textOf } from '../files/text.ts';
import { PYTEST_FILE } from './test-files.ts';

/** `package.json`, for looking into: one that is missing or broken counts as empty. */
export function packageManifest(dir: string): JsonObject {
  try {
    const manifest = parseJson(textOf(dir, 'package.json'));
    return isObject(manifest) ? manifest : {};
  } catch {
    return {};
  }
}

export function packageScripts(dir: string): JsonObject {
  const { scripts } = packageManifest(dir);
  return isObject(scripts) ? scripts : {};
}

/** The script that `npm init` writes always fails, and tests nothing. */
function testScript({ test }: JsonObject): string | undefined {
  return typeof test === 'string' && test.trim() && !test.includes('no test specified') ? test : undefined;
}

interface Installer {
  name: string;
  locks: string[];
  install: string;
}

/** npm is last, since a stray `npm install` leaves its lock file beside the real one. */
const NODE_INSTALLERS: Installer[] = [
  { name: 'pnpm', locks: ['pnpm-lock.yaml'], install: 'pnpm install --frozen-lockfile' },
  { name: 'yarn', locks: ['yarn.lock'], install: 'yarn install --frozen-lockfile' },
  { name: 'bun', locks: ['bun.lock', 'bun.lockb'], install: 'bun install --frozen-lockfile' },
  { name: 'npm', locks: ['package-lock.json', 'npm-shrinkwrap.json'], install: 'npm ci' },
];

const PYTHON_INSTALLERS: Installer[] = [
  { name: 'uv', locks: ['uv.lock'], install: 'uv sync --frozen' },
  { name: 'poetry', locks: ['poetry.lock'], install: 'poetry install' },
  { name: 'pdm', locks: ['pdm.lock'], install: 'pdm sync' },
  { name: 'pipenv', locks: ['Pipfile.lock'], install: 'pipenv sync --dev' },
];

const OTHER_INSTALLERS: Installer[] = [
  { name: 'cargo', locks: ['Cargo.lock'], install: 'cargo fetch --locked' },
  { name: 'go', locks: ['go.sum'], install: 'go mod download' },
  { name: 'bundle', locks: ['Gemfile.lock'], install: 'bundle install' },
  { name: 'composer', locks: ['composer.lock'], install: 'composer install' },
];

const has = (dir: string, file: string): boolean => existsSync(join(dir, file));

const isLocked = (dir: string, { locks }: Installer): boolean => locks.some((file) => has(dir, file));

function nodeInstaller(dir: string): Installer | undefined {
  const [declared] = String(packageManifest(dir).packageManager).split('@');
  return NODE_INSTALLERS.find(({ name }) => name === declared) ?? NODE_INSTALLERS.find((each) => isLocked(dir, each));
}

const pythonInstaller = (dir: string): Installer | undefined => PYTHON_INSTALLERS.find((each) => isLocked(dir, each));

/** A command that finds problems. */
export interface Probe {
  name: string;
  kind: 'test' | 'types' | 'lint';
  command: string;
  /** Added when every problem is wanted, and not only a verdict. */
  flags?: string;
  /** The same for one file, where the tool can do that. */
  only?(file: string): string;
}

/** Python's installer for Windows makes no `python3`. */
const PYTHON = process.platform === 'win32' ? 'python' : 'python3';

const asArgument = (file: string): string => platformShellWord(file.startsWith('-') ? `./${file}` : file);

/** The command that takes one test file, if the test script is a plain call of a runner that has one. */
function singleFileRunner(script: string, command: string): string | undefined {
  if (shellCommands(script).length > 1) return undefined;
  if (/^node --test\b/.test(script) && !/--(import|require|loader)/.test(script)) return 'node --test';
  if (!/^(jest|vitest)\b/.test(script)) return undefined;
  return command === 'npm test' ? 'npm test --' : command;
}

function nodeProbes(dir: string): (Probe | false)[] {
  const scripts = packageScripts(dir);
  const manager = nodeInstaller(dir)?.name ?? 'npm';
  const script = testScript(scripts);
  // `bun test` is Bun's own runner, and ignores the script.
  const test = manager === 'bun' ? 'bun run test' : `${manager} test`;
  const runner = script && singleFileRunner(script, test);
  const only = runner ? (file: string) => `${runner} ${asArgument(file)}` : undefined;
  const typesScript = ['typecheck', 'type-check'].find((name) => scripts[name]);
  const hasTsc = has(dir, 'tsconfig.json') && has(dir, 'node_modules/.bin/tsc');
  const types = typesScript ? `${manager} run ${typesScript}` : 'npx --no-install tsc --noEmit';
  return [
    Boolean(script) && { name: 'test', kind: 'test', command: test, only },
    Boolean(typesScript || hasTsc) && { name: 'types', kind: 'types', command: types },
    Boolean(scripts.lint) && { name: 'lint', kind: 'lint', command: `${manager} run lint` },
  ];
}

function pythonProbes(dir: string, files: string[]): (Probe | false)[] {
  const installer = pythonInstaller(dir);
  const run = installer ? `${installer.name} run` : `${PYTHON} -m`;
  const isSetUp = (tool: string): boolean =>
    has(dir, `${tool}.ini`) || textOf(dir, 'pyproject.toml').includes(`[tool.${tool}`);
  const hasTests = isSetUp('pytest') || files.some((file) => PYTEST_FILE.test(file));
  const only = (file: string): string => `${run} pytest -q ${asArgument(file)}`;
  return [
    hasTests && { name: 'pytest', kind: 'test', command: `${run} pytest`, flags: '-q', only },
    isSetUp('mypy') && { name: 'mypy', kind: 'types', command: `${run} mypy .` },
  ];
}

const goPackageTest = (file: string): string => `go test ${platformShellWord(`./${posix.dirname(file)}`)}`;

/** `test:` or `test: build`, but not the variable `test := 1` */
const MAKE_TEST_TARGET = /^test[ \t]*:(?!:*=)/m;

const runsTests = ({ kind }: Probe): boolean => kind === 'test';

/** `make test` usually calls one of the others, so it counts only where there is none. */
export function detectProbes(dir: string, files: string[]): Probe[] {
  const rows: (Probe | false)[] = [
    ...nodeProbes(dir),
    has(dir, 'Cargo.toml') && { name: 'cargo', kind: 'test', command: 'cargo test', flags: '--no-fail-fast' },
    has(dir, 'go.mod') && { name: 'go', kind: 'test', command: 'go test ./...', only: goPackageTest },
    ...pythonProbes(dir, files),
  ];
  const probes = rows.filter((row) => row !== false);
  const hasTarget = ['GNUmakefile', 'makefile', 'Makefile'].some((file) => MAKE_TEST_TARGET.test(textOf(dir, file)));
  return probes.some(runsTests) || !hasTarget
    ? probes
    : [{ name: 'check', kind: 'test', command: 'make test' }, ...probes];
}

export const testCommand = (dir: string, files: string[]): string | undefined =>
  detectProbes(dir, files).find(runsTests)?.command;

/** A `check` that is more than detected commands says how this project's tests are run, and takes their place. */
export function withCheck(detected: Probe[], check: string): Probe[] {
  const parts = shellCommands(check).map(({ text }) => text);
  if (parts.every((part) => detected.some(({ command }) => command === part))) return detected;
  const others = detected.filter((probe) => !runsTests(probe) && !parts.includes(probe.command));
  return [{ name: 'check', kind: 'test', command: check }, ...others];
}

/** One install for each language that has a lock file. */
export function installCommand(dir: string): string | undefined {
  const candidates = [nodeInstaller(dir), pythonInstaller(dir), ...OTHER_INSTALLERS];
  const commands = candidates.flatMap((each) => (each && isLocked(dir, each) ? each.install : []));
  return commands.join(' && ') || undefined;
}
