// A project's commands, read from its files. None is run.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { textOf } from '../files/text.ts';
import { PYTEST_FILE, packageManifest, packageScripts, testScript } from './project-tools.ts';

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

function nodeTest(dir: string): string | undefined {
  if (!testScript(packageScripts(dir))) return undefined;
  const name = nodeInstaller(dir)?.name ?? 'npm';
  // `bun test` is Bun's own runner, and ignores the script.
  return name === 'bun' ? 'bun run test' : `${name} test`;
}

function pythonTest(dir: string, files: string[]): string | undefined {
  const configured = has(dir, 'pytest.ini') || textOf(dir, 'pyproject.toml').includes('[tool.pytest');
  if (!configured && !files.some((file) => PYTEST_FILE.test(file))) return undefined;
  const installer = PYTHON_INSTALLERS.find((each) => isLocked(dir, each));
  return installer ? `${installer.name} run pytest` : 'python3 -m pytest';
}

/** `test:` or `test: build`, but not the variable `test := 1` */
const MAKE_TEST_TARGET = /^test[ \t]*:(?!:*=)/m;

function makeTest(dir: string): string | undefined {
  const found = ['GNUmakefile', 'makefile', 'Makefile'].some((file) => MAKE_TEST_TARGET.test(textOf(dir, file)));
  return found ? 'make test' : undefined;
}

export function testCommand(dir: string, files: string[]): string | undefined {
  const node = nodeTest(dir);
  if (node) return node;
  if (has(dir, 'Cargo.toml')) return 'cargo test';
  if (has(dir, 'go.mod')) return 'go test ./...';
  return pythonTest(dir, files) ?? makeTest(dir);
}

/** One install for each language that has a lock file. */
export function installCommand(dir: string): string | undefined {
  const candidates = [nodeInstaller(dir), PYTHON_INSTALLERS.find((each) => isLocked(dir, each)), ...OTHER_INSTALLERS];
  const commands = candidates.flatMap((each) => (each && isLocked(dir, each) ? each.install : []));
  return commands.join(' && ') || undefined;
}
