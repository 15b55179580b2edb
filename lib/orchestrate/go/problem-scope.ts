import { posix } from 'node:path';
import { textOf } from '../../files/text.ts';

const MAX_SCOPE_FILES = 40;
const ENDINGS = ['', '.js', '.ts', '.tsx', '.jsx', '.mjs', '.cjs', '/index.js', '/index.ts'];

/** `from "./a.js"`, `require("../b")` */
const RELATIVE_JS_IMPORT = /(?:from|import|require\(|import\()\s*['"](\.[^'"]*)['"]/g;

/** `from app.auth import login, logout`, `import app` */
const PYTHON_IMPORT = /^\s*(?:from\s+([\w.]+)\s+)?import\s+([\w., ]+)/gm;

function importsOf(file: string, text: string): string[] {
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
    ['.', 'src', folder].flatMap((root) => [`${path}.py`, `${path}/__init__.py`].map((name) => posix.join(root, name))),
  );
}

/** A scope wide enough to hold the fix: the failing files and all that they import, or failing that, everything. */
export function scopeFor(dir: string, files: string[], failing: string[], mayStandAlone: boolean): string[] {
  const [first] = failing;
  if (first?.endsWith('.go')) return [posix.join(posix.dirname(first), '*.go')];
  if (first?.endsWith('.rs')) return [...new Set([first, first.replace(/(^|\/)(src|tests)\/.*/, '$1src/**')])];
  const known = new Set(files);
  const reached = new Set(failing);
  for (const file of reached) {
    if (reached.size > MAX_SCOPE_FILES) return [...new Set([...reached].map((each) => each.replace(/\/.*/, '/**')))];
    for (const imported of importsOf(file, textOf(dir, file))) if (known.has(imported)) reached.add(imported);
  }
  return reached.size > (mayStandAlone ? 0 : 1) ? [...reached] : ['**'];
}
