import { posix } from 'node:path';
import { subjectOf } from '../../../checks/test-files.ts';
import { textOf } from '../../../files/text.ts';

const MAX_SCOPE_FILES = 40;
const MANIFESTS = ['package.json', 'pyproject.toml', 'setup.py'];
const SOURCE_FOLDERS = ['src', 'lib', 'app', 'bin'];
const ENDINGS = ['', '.js', '.ts', '.tsx', '.jsx', '.mjs', '.cjs', '/index.js', '/index.ts'];

/** `from "./a.js"`, `require("../b")` */
const RELATIVE_JS_IMPORT = /(?:from|import|require\(|import\()\s*['"](\.[^'"]*)['"]/g;

/** `from app.auth import login, logout`, `import app` */
const PYTHON_IMPORT = /^\s*(?:from\s+([\w.]+)\s+)?import\s+([\w., ]+)/gm;

function importsOf(file: string, text: string, home: string): string[] {
  const folder = posix.dirname(file);
  if (!file.endsWith('.py')) {
    const paths = [...text.matchAll(RELATIVE_JS_IMPORT)].map(([, path = '']) => posix.join(folder, path));
    return paths.flatMap((path) => [
      ...ENDINGS.map((ending) => posix.normalize(path + ending)),
      path.replace(/\.js$/, '.ts'),
    ]);
  }
  const modules = [...text.matchAll(PYTHON_IMPORT)].flatMap(([, from = '', names = '']) => [
    from,
    ...names.split(',').map((name) => `${from}.${name.trim().split(' ')[0]}`),
  ]);
  const paths = modules.map((name) => name.replace(/^\.+/, '').replaceAll('.', '/'));
  return paths.flatMap((path) =>
    [home, `${home}/src`, '.', 'src', folder].flatMap((root) =>
      [`${path}.py`, `${path}/__init__.py`].map((name) => posix.join(root, name)),
    ),
  );
}

/** The nearest folder above a file that has a manifest, or `.`. */
function packageOf(file: string, known: Set<string>): string {
  let folder = posix.dirname(file);
  const hasManifest = (): boolean => MANIFESTS.some((name) => known.has(`${folder}/${name}`));
  while (folder !== '.' && !hasManifest()) folder = posix.dirname(folder);
  return folder;
}

/** `packages/api/src/**` for `packages/api/src/db/pool.js` */
function topFolderInPackage(file: string, known: Set<string>): string {
  const folder = packageOf(file, known);
  const inside = folder === '.' ? file : file.slice(folder.length + 1);
  return posix.join(folder, inside.replace(/\/.*/, '/**'));
}

/** Where the code probably is, when no import leads to it: all of an inner package, or the usual folders at the top. */
export function likelySources(files: string[], folder = '.'): string[] {
  const folders = folder === '.' ? SOURCE_FOLDERS : [folder];
  return folders.filter((each) => files.some((file) => file.startsWith(`${each}/`))).map((each) => `${each}/**`);
}

/** For a test that imports nothing of the project, such as one that starts a program or whose import is missing. */
function aroundTest(test: string, files: string[], known: Set<string>): string[] {
  const folder = packageOf(test, known);
  const namesakes = files.filter((file) => subjectOf(file) === subjectOf(test) && packageOf(file, known) === folder);
  return [...new Set([test, ...namesakes.slice(0, MAX_SCOPE_FILES), ...likelySources(files, folder)])];
}

/** A scope wide enough to hold the fix, and never everything: the failing files and all that they import. */
export function scopeFor(dir: string, files: string[], failing: string[], mayStandAlone: boolean): string[] {
  const [first = ''] = failing;
  if (first.endsWith('.go')) return [posix.join(posix.dirname(first), '*.go')];
  if (first.endsWith('.rs')) return [...new Set([first, first.replace(/(^|\/)(src|tests)\/.*/, '$1src/**')])];
  const known = new Set(files);
  const reached = new Set(failing);
  for (const file of reached) {
    if (reached.size > MAX_SCOPE_FILES)
      return [...new Set([...reached].map((each) => topFolderInPackage(each, known)))];
    for (const imported of importsOf(file, textOf(dir, file), packageOf(file, known)))
      if (known.has(imported)) reached.add(imported);
  }
  return mayStandAlone || reached.size > 1 ? [...reached] : aroundTest(first, files, known);
}
