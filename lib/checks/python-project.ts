// How a Python project's tools are started, and which tests it has.

import { posix } from 'node:path';
import { platformShellWord } from '../files/format.ts';
import { listFolder } from '../files/paths.ts';
import { textOf } from '../files/text.ts';
import { lockedInstall, managerOf } from './installers.ts';
import { has, hasFile, hasText, localProgram, type Part, upFrom } from './part.ts';
import { PYTEST_FILE } from './test-files.ts';

const ON_WINDOWS = process.platform === 'win32';
/** Python's installer for Windows makes no `python3`. */
const PYTHON = ON_WINDOWS ? 'python' : 'python3';
const PROGRAMS = ON_WINDOWS ? 'Scripts' : 'bin';

const MANIFEST = /(?:^|\/)(?:pyproject\.toml|setup\.py|manage\.py|Pipfile|requirements\.txt)$/;
const REQUIREMENTS = /^(?:(?:tests?\/)?[\w-]*requirements[\w-]*|requirements\/[\w-]+)\.txt$/;
const UNITTEST_FILE = /(?:^|\/)test\w*\.py$/;

/** The part without the Python projects inside it, which have their own environments. */
function ownPart(part: Part): Part {
  const inner = part.files.filter((file) => MANIFEST.test(file) && !/^tests?\//.test(file)).map(posix.dirname);
  const files = part.files.filter((file) => !inner.some((folder) => file.startsWith(`${folder}/`)));
  return { ...part, files: part.parent && !inner.includes('.') ? [] : files };
}

/** The nearest one, such as `../.venv` for `backend/`. */
const venvOf = (part: Part): string | undefined =>
  upFrom(part)
    .flatMap((_, up) => ['.venv', 'venv'].map((name) => '../'.repeat(up) + name))
    .find((venv) => has(part, `${venv}/pyvenv.cfg`));

/** The extra or dependency group of `pyproject.toml` that brings pytest, unless every install does. */
function pytestSource({ dir }: Part): { kind: 'extra' | 'group'; name: string } | undefined {
  const sources: { table: string; name: string }[] = [];
  let [table, name] = ['', ''];
  for (const line of textOf(dir, 'pyproject.toml').split('\n')) {
    table = /^\[+([^\]]+)\]/.exec(line)?.[1] ?? table;
    name = /^"?([\w-]+)"? *=/.exec(line)?.[1] ?? name;
    if (/^[^#]*["']pytest\b/.test(line)) sources.push({ table, name });
  }
  const usual = ['project dependencies', 'dependency-groups dev', 'tool.uv dev-dependencies'];
  if (sources.some((each) => usual.includes(`${each.table} ${each.name}`))) return undefined;
  const source = sources.find((each) => /^(?:project\.optional-dependencies|dependency-groups)$/.test(each.table));
  return source && { kind: source.table === 'dependency-groups' ? 'group' : 'extra', name: source.name };
}

/** What stands before `python` or a tool, where a manager keeps the environment. */
function managedRun(part: Part): string | undefined {
  const manager = managerOf(part, 'python');
  const source = manager === 'uv' && pytestSource(part);
  return manager && `${manager} run${source ? ` --${source.kind} ${source.name}` : ''}`;
}

export function python(part: Part): string {
  const [run, venv] = [managedRun(part), venvOf(part)];
  if (run) return `${run} python`;
  return venv ? localProgram(`${venv}/${PROGRAMS}/python`) : PYTHON;
}

export const pythonTool = (part: Part, tool: string): string => `${managedRun(part) ?? `${python(part)} -m`} ${tool}`;

/** A fresh worktree lacks the virtual environment that the check names. */
export function pythonInstall(part: Part): string | undefined {
  const [manager, venv, source] = [managerOf(part, 'python'), venvOf(part), pytestSource(part)];
  const locked = lockedInstall(part, 'python');
  if (locked && manager === 'poetry' && source?.kind === 'extra') return `${locked} --extras ${source.name}`;
  if (manager || !venv) return locked;
  const wanted = part.files.filter((file) => REQUIREMENTS.test(file)).map((file) => `-r ${file}`);
  const isPackage = has(part, 'setup.py') || /^\[project\]/m.test(textOf(part.dir, 'pyproject.toml'));
  if (isPackage) wanted.push(source?.kind === 'extra' ? `-e ".[${source.name}]"` : '-e .');
  if (source?.kind === 'group') wanted.push(`--group ${source.name}`);
  return wanted.length ? `${PYTHON} -m venv ${venv} && ${python(part)} -m pip install ${wanted.join(' ')}` : undefined;
}

export function usesPytest(whole: Part): boolean {
  const part = ownPart(whole);
  if (!hasText(part, PYTEST_FILE, /^\s*(?:async )?def test/m)) return false;
  const workflows = listFolder(`${part.dir}/.github/workflows`).map((name) => `.github/workflows/${name}`);
  const settings = ['pyproject.toml', 'setup.py', 'setup.cfg', 'tox.ini', 'Pipfile', 'uv.lock', 'poetry.lock'];
  return (
    has(part, 'pytest.ini', `${venvOf(part)}/${PROGRAMS}/pytest`) ||
    hasFile(part, /(?:^|\/)conftest\.py$/) ||
    hasText(part, REQUIREMENTS, /^pytest/m) ||
    hasText(part, PYTEST_FILE, /^(?:import|from) pytest\b/m) ||
    [...settings, ...workflows].some((file) => /\bpytest\b(?!_cache)/.test(textOf(part.dir, file)))
  );
}

/** The files that have a test for `unittest`. Django's empty `tests.py` has none. */
export const unittestFiles = (part: Part): string[] =>
  ownPart(part).files.filter(
    (file) => UNITTEST_FILE.test(file) && /Test\w*\):.*\n\s+(?:async )?def test/s.test(textOf(part.dir, file)),
  );

/** Discovery enters only packages, so a `tests/` with no `__init__.py` has to be named. */
export function unittestCommand(part: Part): string | undefined {
  const [file] = unittestFiles(part);
  if (!file) return undefined;
  const folder = posix.dirname(file);
  const isFound = folder === '.' || has(part, `${file.split('/')[0]}/__init__.py`);
  return `${python(part)} -m unittest${isFound ? '' : ` discover -s ${platformShellWord(folder)}`}`;
}
