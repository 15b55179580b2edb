// What `arm` and each hook start as. It runs their bundle from V8's compiled code, which the first run leaves in
// dist/compiled/: parsing takes a hook longer than its work. Where that folder cannot be written, they parse each time.
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Script } from 'node:vm';

/** Set by the build. */
declare const ENTRY: string;

const COMPILED = join(import.meta.dirname, 'compiled');
const loaded = new Map<string, { exports: unknown }>();

/**
 * The file holds the source, since V8 checks only its length, and then the code twice, since V8 crashes on damaged
 * code. Comparing is quicker than loading a checksum's module.
 */
function readCompiled(path: string, source: Buffer): Buffer | undefined {
  try {
    const file = readFileSync(path);
    if (!source.equals(file.subarray(0, source.length))) return undefined;
    const bytes = file.subarray(source.length);
    const code = bytes.subarray(0, bytes.length >> 1);
    return code.length && code.equals(bytes.subarray(code.length)) ? code : undefined;
  } catch {
    return undefined;
  }
}

function keepCompiled(path: string, source: Buffer, script: Script): void {
  const temporary = `${path}.${process.pid}`;
  try {
    mkdirSync(COMPILED, { recursive: true });
    try {
      const code = script.createCachedData();
      writeFileSync(temporary, Buffer.concat([source, code, code]));
      renameSync(temporary, path);
    } finally {
      rmSync(temporary, { force: true });
    }
  } catch {
    // A read-only install is slower, and that is all.
  }
}

/** A bundle asks for `node:fs` once in each of its modules, and Node's `require` is slow to answer. */
function builtIn(name: string): unknown {
  if (!loaded.has(name)) loaded.set(name, { exports: require(name) });
  return loaded.get(name)?.exports;
}

/** The hooks share their code, and so do the commands, but each runs other functions of it. */
const USE = /^[a-z][a-z-]{0,19}$/.exec(process.argv[2] ?? '')?.[0] ?? ENTRY;

/** Only the functions that ran are kept, so each use of our own code has its copy. The build leaves only ASCII. */
function run(filename: string): unknown {
  const known = loaded.get(filename);
  if (known) return known.exports;
  const folder = dirname(filename);
  const use = folder === import.meta.dirname ? USE : '';
  const path = join(COMPILED, [basename(filename), use, process.version, process.arch].join('-'));
  const source = readFileSync(filename);
  const cachedData = readCompiled(path, source);
  const wrapped = `(function(module,exports,require,__dirname){${source.toString('latin1')}\n})`;
  const script = new Script(wrapped, { filename, cachedData });
  if (!cachedData || script.cachedDataRejected) {
    process.once('exit', (code) => code || keepCompiled(path, source, script));
  }
  const unit = { exports: {} };
  loaded.set(filename, unit);
  const load = (name: string): unknown => (name.startsWith('.') ? run(join(folder, name)) : builtIn(name));
  script.runInThisContext()(unit, unit.exports, load, folder);
  return unit.exports;
}

run(join(import.meta.dirname, `${ENTRY}.bundle.cjs`));
