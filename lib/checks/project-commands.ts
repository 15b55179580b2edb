// A project's commands, read from its files. None is run.

import { shellCommands } from '../files/command-words.ts';
import { textOf } from '../files/text.ts';
import { LOCKED_LANGUAGES, lockedInstall } from './installers.ts';
import { nodeTypes, runsScript, scriptCommand, TYPES_SCRIPTS } from './node-project.ts';
import { packageScripts, stepsOf } from './package-scripts.ts';
import { has, inPart, type Part, partsOf, upFrom } from './part.ts';
import { pythonInstall, pythonTool } from './python-project.ts';
import { TOOLCHAINS, type Toolchain } from './toolchains.ts';

/** A command that finds problems. */
export interface Probe {
  name: string;
  kind: 'test' | 'types' | 'lint';
  command: string;
  /** Added when every problem is wanted, and not only a verdict. */
  flags?: string;
  /** The same for one file, where the tool can do that. */
  only?(file: string): string | undefined;
}

interface Suite {
  part: Part;
  toolchain: Toolchain;
  /** To be run in the part's folder. */
  test: string;
}

/** `make test` usually calls the others, and a workspace runs its members, which have no lock file of their own. */
function covers({ part: outer, toolchain, test }: Suite, part: Part, language: string): boolean {
  if (!upFrom(part).includes(outer)) return false;
  if (toolchain.language === 'any' || language === 'any') return true;
  if (toolchain.language !== language) return false;
  const entersIt = stepsOf(outer.dir, test).some(({ dir }) => dir === part.dir);
  return entersIt || !lockedInstall(part, language);
}

function findSuites(parts: Part[]): Suite[] {
  const suites: Suite[] = [];
  for (const part of parts) {
    for (const toolchain of TOOLCHAINS) {
      if (suites.some((suite) => covers(suite, part, toolchain.language))) continue;
      const test = toolchain.test(part);
      if (test) suites.push({ part, toolchain, test });
    }
  }
  return suites;
}

/** One for each part and language that has tests. */
export const testCommands = (dir: string, files: string[]): string[] =>
  findSuites(partsOf(dir, files)).map(({ part, test }) => inPart(part, test));

function testProbe({ part, toolchain: { name, flags, only }, test }: Suite): Probe {
  const probe: Probe = { name, kind: 'test', command: inPart(part, test), flags };
  return part.folder
    ? { ...probe, name: `${part.folder}/${name}` }
    : { ...probe, only: (file) => only?.(part, test, file) };
}

function checkerProbes(top: Part): Probe[] {
  const types = nodeTypes(top);
  const hasMypy = has(top, 'mypy.ini') || textOf(top.dir, 'pyproject.toml').includes('[tool.mypy');
  const rows: (Probe | false)[] = [
    types !== undefined && { name: 'types', kind: 'types', command: types },
    Boolean(packageScripts(top.dir).lint) && { name: 'lint', kind: 'lint', command: scriptCommand(top, 'lint') },
    hasMypy && { name: 'mypy', kind: 'types', command: pythonTool(top, 'mypy .') },
  ];
  return rows.filter((row) => row !== false);
}

export function detectProbes(dir: string, files: string[]): Probe[] {
  const parts = partsOf(dir, files);
  return [...findSuites(parts).map(testProbe), ...parts.slice(0, 1).flatMap(checkerProbes)];
}

const runsTests = ({ kind }: Probe): boolean => kind === 'test';

/** A `check` that is more than detected commands says how this project's tests are run, and takes their place. */
export function withCheck(detected: Probe[], check: string): Probe[] {
  const parts = shellCommands(check).map(({ text }) => text);
  // An earlier `init` wrote `cargo test`, without the flags that are now detected.
  const isDetected = (part: string): boolean =>
    detected.some(({ command }) => shellCommands(command).some(({ text }) => `${text} -`.startsWith(`${part} -`)));
  if (parts.every(isDetected)) return detected;
  const others = detected.filter((probe) => !runsTests(probe) && !parts.includes(probe.command));
  return [{ name: 'check', kind: 'test', command: check }, ...others];
}

/** The commands for the `build`, `typecheck` and `lint` scripts that no check runs. A workspace's stands for its members'. */
export function scriptsLeftOut(dir: string, files: string[], checks: string[]): string[] {
  return partsOf(dir, files).flatMap((part) =>
    ['build', ...TYPES_SCRIPTS, 'lint']
      .filter((name) => upFrom(part).findLast((each) => packageScripts(each.dir)[name]) === part)
      .filter((name) => !checks.some((check) => runsScript(part, check, name, dir)))
      .map((name) => inPart(part, scriptCommand(part, name))),
  );
}

/** One install for each language that has a lock file, at the top and on the way to each part with tests. */
export function installCommand(dir: string, files: string[]): string | undefined {
  const parts = partsOf(dir, files);
  const suites = findSuites(parts);
  const wanted = parts.filter((part) => !part.folder || suites.some((suite) => upFrom(suite.part).includes(part)));
  const commands = wanted.flatMap((part) => {
    const locked = LOCKED_LANGUAGES.map((each) =>
      each === 'python' ? pythonInstall(part) : lockedInstall(part, each),
    );
    const unlocked = suites.map((suite) => suite.part === part && suite.toolchain.install);
    const installs = [...new Set([...locked, ...unlocked])].filter(Boolean).join(' && ');
    const back = part.folder && ` && cd ${part.folder.replace(/[^/]+/g, '..')}`;
    return installs ? inPart(part, installs) + back : [];
  });
  return commands.join(' && ') || undefined;
}
