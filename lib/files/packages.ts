import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Set by the build, which puts each package in `dist/vendor/`, so that an install needs no node_modules. */
declare const BUILD_ID: string | undefined;

/** Set where `scripts/launch.ts` starts the code, so that packages too run from their compiled form. */
declare const LAUNCHER_REQUIRE: NodeJS.Require | undefined;

/** A digest of the source that was built. Undefined when running from source. */
export const BUILD: string | undefined = typeof BUILD_ID === 'undefined' ? undefined : BUILD_ID;

export const PACKAGE_ROOT: string = join(import.meta.dirname, BUILD ? '..' : '../..');

/** For an agent's PATH: `arm` there is this very install. */
export const LAUNCHER_FOLDER: string = join(PACKAGE_ROOT, 'dist', 'bin');

interface Modules {
  'node:child_process': typeof import('node:child_process');
  'node:crypto': typeof import('node:crypto');
  'node:os': typeof import('node:os');
  'node:tty': typeof import('node:tty');
  'node:zlib': typeof import('node:zlib');
  '@clack/prompts': typeof import('@clack/prompts');
  braces: typeof import('braces');
  'cross-spawn': typeof import('cross-spawn');
  'fast-glob': typeof import('fast-glob');
  'gray-matter': typeof import('gray-matter');
  'js-yaml': typeof import('js-yaml');
  'jsonc-parser': typeof import('jsonc-parser');
  'node-diff3': typeof import('node-diff3');
  picomatch: typeof import('picomatch');
  'proper-lockfile': typeof import('proper-lockfile');
  remark: typeof import('remark');
  'remark-gfm': typeof import('remark-gfm');
}

const loaded: Partial<Modules> = {};

function requireHere(): NodeJS.Require {
  if (typeof LAUNCHER_REQUIRE !== 'undefined') return LAUNCHER_REQUIRE;
  return process.getBuiltinModule('node:module').createRequire(`${import.meta.dirname}/`);
}

/** Loads a module on first use. A hook has a few milliseconds in all, and each of these costs at least one. */
export function load<Name extends keyof Modules>(name: Name): Modules[Name] {
  const vendored = BUILD !== undefined && !name.startsWith('node:');
  loaded[name] ??= requireHere()(vendored ? `./vendor/${name}.cjs` : name);
  return loaded[name] as Modules[Name];
}

export function template(name: string): string {
  return readFileSync(join(PACKAGE_ROOT, 'templates', name), 'utf8');
}
