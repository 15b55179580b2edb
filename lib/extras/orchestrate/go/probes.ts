import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { PYTEST_FILE, packageScripts, testScript } from '../../../checks/project-tools.ts';
import { platformShellWord } from '../../../files/format.ts';
import { textOf } from '../../../files/text.ts';
import type { Workspace } from '../../../issues/store/workspace.ts';

/** A command that finds problems. */
export interface Probe {
  name: string;
  kind: 'test' | 'types' | 'lint';
  command: string;
  /** The same for one file, where the tool can do that. */
  only?(file: string): string;
}

/** Python's installer for Windows makes no `python3`. */
const PYTHON = process.platform === 'win32' ? 'python' : 'python3';

const asArgument = (file: string): string => platformShellWord(file.startsWith('-') ? `./${file}` : file);

/** The command that takes one test file, if the test script is a plain call of a runner that has one. */
function singleFileRunner(script: string): string | undefined {
  if (/[&|;]/.test(script)) return undefined;
  if (/^node --test\b/.test(script) && !/--(import|require|loader)/.test(script)) return 'node --test';
  return /^(jest|vitest)\b/.test(script) ? 'npm test --' : undefined;
}

function npmProbes(dir: string): Probe[] {
  const scripts = packageScripts(dir);
  const test = testScript(scripts);
  const types = ['typecheck', 'type-check'].find((name) => scripts[name]);
  const hasTsc = existsSync(join(dir, 'tsconfig.json')) && existsSync(join(dir, 'node_modules/.bin/tsc'));
  const probes: Probe[] = [];
  if (test) {
    const runner = singleFileRunner(test);
    const only = runner ? (file: string) => `${runner} ${asArgument(file)}` : undefined;
    probes.push({ name: 'test', kind: 'test', command: 'npm test', only });
  }
  if (types || hasTsc) {
    const command = types ? `npm run ${types}` : 'npx --no-install tsc --noEmit';
    probes.push({ name: 'types', kind: 'types', command });
  }
  if (scripts.lint) probes.push({ name: 'lint', kind: 'lint', command: 'npm run lint' });
  return probes;
}

function detectProbes(dir: string, files: string[]): Probe[] {
  const has = (file: string): boolean => existsSync(join(dir, file));
  const pytest = `${PYTHON} -m pytest -q`;
  const table: [boolean, Probe][] = [
    [has('Cargo.toml'), { name: 'cargo', kind: 'test', command: 'cargo test --no-fail-fast' }],
    [
      has('go.mod'),
      {
        name: 'go',
        kind: 'test',
        command: 'go test ./...',
        only: (file) => `go test ${platformShellWord(`./${posix.dirname(file)}`)}`,
      },
    ],
    [
      files.some((file) => PYTEST_FILE.test(file)),
      { name: 'pytest', kind: 'test', command: pytest, only: (file) => `${pytest} ${asArgument(file)}` },
    ],
    [
      has('mypy.ini') || textOf(dir, 'pyproject.toml').includes('[tool.mypy]'),
      { name: 'mypy', kind: 'types', command: `${PYTHON} -m mypy .` },
    ],
  ];
  return [...npmProbes(dir), ...table.flatMap(([found, probe]) => (found ? probe : []))];
}

function kindOf(name: string): Probe['kind'] {
  if (name.includes('lint')) return 'lint';
  return name.includes('type') ? 'types' : 'test';
}

/** The `discover` setting, or else what the tree suggests. With neither, the project's check. */
export function findProbes({ config, dirs }: Workspace, files: string[]): Probe[] {
  const configured = Object.entries(config.discover).map(([name, command]) => ({ name, command, kind: kindOf(name) }));
  const probes = configured.length ? configured : detectProbes(dirs.worktree, files);
  return probes.length || !config.check ? probes : [{ name: 'check', kind: 'test', command: config.check }];
}
