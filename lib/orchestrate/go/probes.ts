import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { shellWord } from '../../files/format.ts';
import { isObject, parseJson } from '../../files/json.ts';
import { textOf } from '../../files/text.ts';
import type { Workspace } from '../../issues/store/workspace.ts';

/** A command that finds problems. */
export interface Probe {
  name: string;
  kind: 'test' | 'types' | 'lint';
  command: string;
  /** The same for one file, where the tool can do that. */
  only?(file: string): string;
}

const asArgument = (file: string): string => shellWord(file.startsWith('-') ? `./${file}` : file);

function npmProbes(dir: string): Probe[] {
  let scripts: Record<string, unknown> = {};
  try {
    const manifest = parseJson(textOf(dir, 'package.json'));
    if (isObject(manifest) && isObject(manifest.scripts)) scripts = manifest.scripts;
  } catch {
    return [];
  }
  const test =
    typeof scripts.test === 'string' && !scripts.test.includes('no test specified') ? scripts.test : undefined;
  const runner =
    /^node --test\b[^&|;]*$/.test(test ?? '') && !/--(import|require|loader)/.test(test ?? '')
      ? 'node --test'
      : /^(jest|vitest)\b[^&|;]*$/.test(test ?? '') && 'npm test --';
  const types = ['typecheck', 'type-check'].find((name) => scripts[name]);
  const tsc = existsSync(join(dir, 'tsconfig.json')) && existsSync(join(dir, 'node_modules/.bin/tsc'));
  return [
    ...(test
      ? [
          {
            name: 'test',
            kind: 'test',
            command: 'npm test',
            only: runner ? (file: string) => `${runner} ${asArgument(file)}` : undefined,
          } as const,
        ]
      : []),
    ...(types || tsc
      ? [
          {
            name: 'types',
            kind: 'types',
            command: types ? `npm run ${types}` : 'npx --no-install tsc --noEmit',
          } as const,
        ]
      : []),
    ...(scripts.lint ? [{ name: 'lint', kind: 'lint', command: 'npm run lint' } as const] : []),
  ];
}

function detectProbes(dir: string, files: string[]): Probe[] {
  const has = (file: string): boolean => existsSync(join(dir, file));
  const pytest = 'python3 -m pytest -q';
  const table: [boolean, Probe][] = [
    [has('Cargo.toml'), { name: 'cargo', kind: 'test', command: 'cargo test --no-fail-fast' }],
    [
      has('go.mod'),
      {
        name: 'go',
        kind: 'test',
        command: 'go test ./...',
        only: (file) => `go test ${shellWord(`./${posix.dirname(file)}`)}`,
      },
    ],
    [
      files.some((file) => /(^|\/)(test_[^/]*|[^/]*_test)\.py$/.test(file)),
      { name: 'pytest', kind: 'test', command: pytest, only: (file) => `${pytest} ${asArgument(file)}` },
    ],
    [
      has('mypy.ini') || textOf(dir, 'pyproject.toml').includes('[tool.mypy]'),
      { name: 'mypy', kind: 'types', command: 'python3 -m mypy .' },
    ],
  ];
  return [...npmProbes(dir), ...table.flatMap(([found, probe]) => (found ? probe : []))];
}

/** The `discover` setting, or else what the tree suggests. With neither, the project's check. */
export function findProbes({ config, dirs }: Workspace, files: string[]): Probe[] {
  const kindOf = (name: string): Probe['kind'] => (/lint/.test(name) ? 'lint' : /type/.test(name) ? 'types' : 'test');
  const configured = Object.entries(config.discover).map(([name, command]) => ({ name, command, kind: kindOf(name) }));
  const probes = configured.length ? configured : detectProbes(dirs.worktree, files);
  return probes.length || !config.check ? probes : [{ name: 'check', kind: 'test', command: config.check }];
}
