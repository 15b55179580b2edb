// Which package manager a project uses, by its lock file.

import { packageManifest } from './package-scripts.ts';
import { has, type Part, upFrom } from './part.ts';

interface Installer {
  name: string;
  language: string;
  locks: string[];
  install: string;
}

/** npm is the last for Node, since a stray `npm install` leaves its lock file beside the real one. */
const INSTALLERS: Installer[] = [
  { name: 'pnpm', language: 'node', locks: ['pnpm-lock.yaml'], install: 'pnpm install --frozen-lockfile' },
  { name: 'yarn', language: 'node', locks: ['yarn.lock'], install: 'yarn install --frozen-lockfile' },
  { name: 'bun', language: 'node', locks: ['bun.lock', 'bun.lockb'], install: 'bun install --frozen-lockfile' },
  { name: 'npm', language: 'node', locks: ['package-lock.json', 'npm-shrinkwrap.json'], install: 'npm ci' },
  { name: 'uv', language: 'python', locks: ['uv.lock'], install: 'uv sync --frozen' },
  { name: 'poetry', language: 'python', locks: ['poetry.lock'], install: 'poetry install' },
  { name: 'pdm', language: 'python', locks: ['pdm.lock'], install: 'pdm sync' },
  { name: 'pipenv', language: 'python', locks: ['Pipfile.lock'], install: 'pipenv sync --dev' },
  { name: 'cargo', language: 'rust', locks: ['Cargo.lock'], install: 'cargo fetch --locked' },
  { name: 'go', language: 'go', locks: ['go.sum'], install: 'go mod download' },
  { name: 'bundle', language: 'ruby', locks: ['Gemfile.lock'], install: 'bundle install' },
  { name: 'composer', language: 'php', locks: ['composer.lock'], install: 'composer install' },
  { name: 'mix', language: 'elixir', locks: ['mix.lock'], install: 'mix deps.get' },
];

export const LOCKED_LANGUAGES = [...new Set(INSTALLERS.map(({ language }) => language))];

function installerIn(part: Part, language: string): Installer | undefined {
  const [declared] = String(packageManifest(part.dir).packageManager).split('@');
  const known = INSTALLERS.filter((each) => each.language === language);
  return known.find(({ name }) => name === declared) ?? known.find(({ locks }) => has(part, ...locks));
}

export const managerOf = (part: Part, language: string): string | undefined =>
  upFrom(part).flatMap((each) => installerIn(each, language)?.name ?? [])[0];

/** Only where the part has a lock file of its own. */
export function lockedInstall(part: Part, language: string): string | undefined {
  const installer = installerIn(part, language);
  return installer && has(part, ...installer.locks) ? installer.install : undefined;
}
