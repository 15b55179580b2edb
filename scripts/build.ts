// Builds dist/: the library, `arm` and the hooks, with the packages that they use.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type BuildOptions, build, type Metafile, type Plugin, transform } from 'esbuild';
import { unicodeEscape } from '../lib/files/format.ts';
import { sha256 } from '../lib/files/hash.ts';
import { oneChunkOnDemand } from './split-bundle.ts';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');
const common: BuildOptions = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
};

const sources = readdirSync(join(root, 'lib'), { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.ts'),
);
const read = (...path: string[]): string => readFileSync(join(root, ...path), 'utf8');
const BUILD_ID = JSON.stringify(
  sha256(
    sources
      .sort()
      .map((name) => read('lib', name))
      .join(),
  ).slice(0, 16),
);

/** The launcher reads a bundle as Latin-1, which is quicker. esbuild escapes all but what is in a regular expression. */
function writeAscii({ path, text }: { path: string; text: string }): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text.replace(/^#!.*/, '').replace(/[\u0080-\uffff]/g, unicodeEscape));
}

/** Programs are CommonJS, which Node starts several milliseconds sooner than ES modules. */
const commonJs = {
  format: 'cjs',
  supported: { 'dynamic-import': false },
  minifyWhitespace: true,
  minifySyntax: true,
} as const;
const define = { BUILD_ID, LAUNCHER_REQUIRE: 'require', 'import.meta.dirname': '__dirname' };

/** Writes `NAME.cjs`, which starts `NAME.bundle.cjs`. */
async function launcher(name: string): Promise<void> {
  await build({
    ...common,
    ...commonJs,
    define: { ...define, ENTRY: JSON.stringify(name) },
    entryPoints: ['scripts/launch.ts'],
    outfile: join(dist, `${name}.cjs`),
    banner: { js: '#!/usr/bin/env node' },
  });
}

/** esbuild splits only ES modules, so the parts become CommonJS afterwards. */
async function programs(family: string, entryPoints: Record<string, string>, split: Plugin): Promise<void> {
  const { outputFiles } = await build({
    ...common,
    define,
    entryPoints,
    format: 'esm',
    splitting: true,
    minify: true,
    outdir: dist,
    entryNames: '[name].bundle',
    chunkNames: `${family}-[name]-[hash]`,
    outExtension: { '.js': '.cjs' },
    plugins: [split],
    write: false,
  });
  for (const { path, text } of outputFiles) {
    writeAscii({ path, text: (await transform(text, { ...commonJs, minify: true, target: common.target })).code });
  }
  await Promise.all(Object.keys(entryPoints).map(launcher));
}

const inLib = (name: string): string => join(root, 'lib', name);

/** What agents run all day: the queue, `show`, `claim`, `note`, `tick`, help, and the hooks of committed settings. */
const EVERYDAY = [
  ...['queue', 'read', 'work', 'edit'].map((name) => `cli/commands/${name}.ts`),
  'cli/help.ts',
  'issues/team/auto-commit.ts',
  'clients/handle-hook.ts',
];

function command(): Promise<void> {
  return programs('arm', { arm: 'scripts/arm.ts' }, oneChunkOnDemand(sources.map(inLib), EVERYDAY.map(inLib)));
}

function hooks(): Promise<void> {
  const files = readdirSync(join(root, 'hooks')).filter((name) => name.endsWith('.ts'));
  const entryPoints = Object.fromEntries(files.map((file) => [`arm-hook-${basename(file, '.ts')}`, `hooks/${file}`]));
  return programs('hooks', entryPoints, oneChunkOnDemand(sources.filter((name) => !/^cli\b/.test(name)).map(inLib)));
}

/** js-yaml wants esprima only for `!!js/function`, which is never enabled here. */
const withoutEsprima: Plugin = {
  name: 'without-esprima',
  setup(context) {
    context.onLoad({ filter: /js-yaml.type.js.function\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace("_require('esprima')", 'undefined'),
    }));
    context.onResolve({ filter: /^js-yaml$/ }, ({ kind }) =>
      kind === 'entry-point' ? undefined : { path: './js-yaml.cjs', external: true },
    );
  },
};

/**
 * Every write takes a lock, and proper-lockfile's helpers load Node's streams and `assert`, which takes longer than a
 * note's work. graceful-fs only retries calls with callbacks, and signal-exit only asserts that it is given a function.
 */
const lightLock: Plugin = {
  name: 'light-lock',
  setup(context) {
    // Not all of `fs`: proper-lockfile copies what it is given, which would load each lazy part.
    const calls = ['mkdir', 'realpath', 'stat', 'rmdir', 'utimes'].flatMap((name) => [name, `${name}Sync`]);
    context.onLoad({ filter: /graceful-fs\.js$/ }, () => ({
      contents: `const { ${calls} } = require('node:fs'); module.exports = { ${calls} };`,
    }));
    context.onLoad({ filter: /signal-exit.index\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace("require('assert')", '{ equal() {} }'),
    }));
  },
};

/** One file for each package that `load` can ask for. */
async function vendor(): Promise<Metafile | undefined> {
  const names = [...read('lib/files/packages.ts').matchAll(/typeof import\('(?!node:)(.+)'\)/g)].map(
    ([, name = '']) => name,
  );
  const result = await build({
    ...common,
    entryPoints: Object.fromEntries(names.map((name) => [name, name])),
    outdir: join(dist, 'vendor'),
    outExtension: { '.js': '.cjs' },
    format: 'cjs',
    mainFields: ['module', 'main'],
    minify: true,
    metafile: true,
    logLevel: 'error',
    plugins: [withoutEsprima, lightLock],
    write: false,
  });
  result.outputFiles.forEach(writeAscii);
  return result.metafile;
}

function licences(inputs: Metafile['inputs']): string {
  const folders = Object.keys(inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    return `## ${basename(folder)}\n\n${file ? read(folder, file) : JSON.parse(read(folder, 'package.json')).license}`;
  });
  return notices.join('\n\n');
}

function declarations(): void {
  const tsc = join(root, 'node_modules/typescript', JSON.parse(read('node_modules/typescript/package.json')).bin.tsc);
  execFileSync(process.execPath, [tsc, '-p', join(root, 'tsconfig.build.json')], { stdio: 'inherit' });
}

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
const [vendored, page] = await Promise.all([
  vendor(),
  build({
    ...common,
    entryPoints: ['lib/extras/board/page/main.ts'],
    outfile: join(dist, 'board.js'),
    platform: 'browser',
    target: 'es2022',
    conditions: ['worker'],
    minify: true,
    metafile: true,
  }),
  command(),
  hooks(),
  build({
    ...common,
    entryPoints: ['lib/index.ts'],
    outfile: join(dist, 'index.js'),
    format: 'esm',
    define: { BUILD_ID },
  }),
  // For test/support/in-process.ts. It is left out of the package.
  build({
    ...common,
    stdin: {
      contents: "export { runInWorld } from './cli/main.ts'; export { handleHook } from './clients/handle-hook.ts';",
      resolveDir: join(root, 'lib'),
    },
    outfile: join(dist, 'in-process.cjs'),
    format: 'cjs',
    define: { BUILD_ID, 'import.meta.dirname': '__dirname' },
  }),
]);
writeFileSync(join(dist, 'vendor/LICENSES.md'), licences({ ...vendored?.inputs, ...page.metafile?.inputs }));
chmodSync(join(dist, 'arm.cjs'), 0o755);
mkdirSync(join(dist, 'bin'));
writeFileSync(join(dist, 'bin/arm'), '#!/bin/sh\nexec node "$(dirname "$0")/../arm.cjs" "$@"\n', { mode: 0o755 });
writeFileSync(join(dist, 'bin/arm.cmd'), '@node "%~dp0..\\arm.cjs" %*\r\n');
if (!process.argv.includes('--no-types')) declarations();
