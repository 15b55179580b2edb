// Every name that a release offers, read from the release itself, is still taken by today's build.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { manifestOf, RELEASES, TODAY } from './builds.ts';
import { userOf } from './user.ts';

/** A command with all its arguments and flags, and once more for each alias, which cannot stand beside its flag. */
function linesFor(name, { args, flags }) {
  const spell = (spelling, { value, many }) => {
    const word = value ? `--${spelling}=x` : `--${spelling}`;
    return many ? `${word} ${word}` : word;
  };
  const all = Object.entries(flags);
  const positionals = (args ?? '').replaceAll('...', ' more').replace(/\S+/g, 'x');
  const inFull = [name, positionals, ...all.map(([key, flag]) => spell(key, flag))].join(' ');
  const aliased = all.filter(([, flag]) => flag.alias).map(([, flag]) => `${name} ${spell(flag.alias, flag)}`);
  return [inFull, ...aliased];
}

/** Matches the names in `export { a, type B } from`, or the one in `export declare function c` or `export interface D`. */
const EXPORTED = /^export (?:type )?\{([^}]+)\}|^export declare (?:function|const) (\w+)|^export interface (\w+)/gm;

for (const release of RELEASES) {
  test(`${release.commit}: every released command takes its arguments, flags and aliases`, async () => {
    const { allCommands } = await import(join(release.build, 'lib/cli/catalog.ts'));
    const { COMMON_FLAGS } = await import(join(release.build, 'lib/cli/arguments.ts'));
    const user = userOf(TODAY);
    const refused = [];
    for (const [name, { args, flags }] of await allCommands()) {
      const { help, ...others } = { ...COMMON_FLAGS, ...flags };
      for (const line of linesFor(name, { args, flags: others })) {
        // The whole line is parsed before --help is looked at, and nothing is run.
        const { code, text } = await user.start(`arm ${line} --help`);
        if (code !== 0 || !text.includes(`Usage: arm ${name} `)) refused.push(`arm ${line}: ${text}`);
      }
    }
    assert.deepEqual(refused, []);
  });

  test(`${release.commit}: every released function and type can be imported`, async () => {
    const declarations = readFileSync(join(release.build, 'dist/types/index.d.ts'), 'utf8');
    const names = [...declarations.matchAll(EXPORTED)]
      .flatMap(([, list, value, type]) => (list ?? value ?? type).split(','))
      .map((name) => name.replace('type ', '').trim())
      .filter(Boolean);
    const values = Object.keys(await import(join(release.build, 'dist/index.js')));
    assert.ok(names.length > values.length && values.every((name) => names.includes(name)));

    const user = userOf(TODAY);
    user.write('values.mjs', `import { ${values} } from 'armature-md';`);
    user.sh('node values.mjs');
    user.write('types.mts', `import type { ${names} } from 'armature-md';`);
    user.sh(`"${TODAY}/node_modules/.bin/tsc" --noEmit --skipLibCheck --module nodenext types.mts`);
  });

  test(`${release.commit}: every file that a setting, the plugin or a PATH can name is still shipped`, () => {
    const hookEntries = readdirSync(join(release.build, 'dist')).filter((name) => /^arm-hook-[a-z-]+\.cjs$/.test(name));
    assert.ok(hookEntries.length);
    const files = [
      ...hookEntries.map((name) => `dist/${name}`),
      ...readdirSync(join(release.build, 'dist/bin')).map((name) => `dist/bin/${name}`),
      ...Object.values(manifestOf(release.build).bin),
    ];
    const { installed } = userOf(TODAY);
    assert.deepEqual(
      files.filter((file) => !existsSync(join(installed, file))),
      [],
    );
  });
}
