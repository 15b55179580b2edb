// Splits a program's code in two: what most runs need, and all that `import()` loads when there is more to do.
// A short run spends longer loading code than running it, so the common case must not load the second part.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Plugin } from 'esbuild';

const ON_DEMAND = 'on-demand';

/** Captures `./send-back.ts` in `await import('./stop-holds.ts')` */
const DYNAMIC_IMPORT = /(?<!typeof )\bimport\('(\.[^']+\.ts)'\)/g;

const importedBy = (file: string): string[] =>
  [...readFileSync(file, 'utf8').matchAll(DYNAMIC_IMPORT)].map(([, name = '']) => join(dirname(file), name));

/**
 * Left alone, esbuild makes a file for each `import()` and for each set of them that share code, and loading those
 * costs more than it saves. This leads every `import()` in `sources` through one module, so there is one such file.
 * The `common` modules stay in the first part.
 */
export function oneChunkOnDemand(sources: string[], common: string[] = []): Plugin {
  const modules = [...new Set(sources.flatMap(importedBy))].filter((path) => !common.includes(path));
  return {
    name: ON_DEMAND,
    setup(build) {
      build.onResolve({ filter: /^on-demand$/ }, ({ path }) => ({ path, namespace: ON_DEMAND }));
      // With `require`, a module's top level runs only once it is asked for.
      build.onLoad({ filter: /.*/, namespace: ON_DEMAND }, () => ({
        contents: `export const loaders = [${modules.map((path) => `() => require(${JSON.stringify(path)})`)}];`,
        resolveDir: import.meta.dirname,
      }));
      build.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
        loader: 'ts',
        contents: readFileSync(path, 'utf8').replace(DYNAMIC_IMPORT, (call, name) => {
          const imported = join(dirname(path), name);
          if (common.includes(imported)) return `Promise.resolve().then(() => require('${name}'))`;
          const index = modules.indexOf(imported);
          if (index < 0) throw new Error(`${call} in ${path} is not among the program's sources`);
          return `import('${ON_DEMAND}').then(({ loaders }) => loaders[${index}]())`;
        }),
      }));
    },
  };
}
