import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import fg from 'fast-glob';
import { COMMON_FLAGS } from '../lib/cli/arguments.ts';
import { allCommands } from '../lib/cli/catalog.ts';
import { referencePages } from '../scripts/reference.ts';
import { PROJECT } from './support/repo.ts';

const read = (file) => readFileSync(join(PROJECT, file), 'utf8');

test('the generated reference is up to date (run `npm run docs`)', async () => {
  for (const [file, text] of Object.entries(await referencePages())) assert.equal(read(file), text, file);
});

const PAGES = fg.sync(['README.md', 'hooks/HOOK.md', 'docs/*.md', 'templates/**/*.md'], { cwd: PROJECT });

test('every `arm` line in the docs, skills and messages names a real command and real flags', async () => {
  const commands = new Map(await allCommands());
  const sources = fg.sync('lib/**/*.ts', { cwd: PROJECT });
  let checked = 0;
  for (const page of [...PAGES, ...sources]) {
    for (const [, line] of read(page).matchAll(/(?:^ *|`|&& |example: ')arm ([a-z][^`\n#]*)/gm)) {
      const [word, second] = line.replace(/[\\',]/g, '').split(' ');
      const family = [...commands.keys()].filter((name) => name.split(' ')[0] === word);
      const command = commands.get(`${word} ${second}`) ?? commands.get(word);
      if (page.endsWith('.ts') && ['hook', 'keeps'].includes(word)) continue;
      assert.ok(command ?? (family.length && !/^[a-z]/.test(second ?? '')), `${page}: arm ${line}`);
      const known = Object.entries({ ...COMMON_FLAGS, ...command?.flags }).flatMap(([name, flag]) => [
        name,
        flag.alias,
      ]);
      for (const [, flag] of line.replace(/"[^"]*"|&&.*/g, '').matchAll(/ --([a-z-]+)/g))
        assert.ok(known.includes(flag), `${page}: arm ${line}`);
      checked++;
    }
  }
  assert.ok(checked > 200);
});

test('links in the docs lead somewhere', () => {
  for (const page of PAGES) {
    for (const [, file, anchor] of read(page).matchAll(/\]\(([^)#]+)(?:#([^)]+))?\)/g)) {
      const headings = read(join(page, '..', file))
        .match(/^#+ .*/gm)
        ?.map((line) => line.replace(/^#+ /, '').toLowerCase().replaceAll(' ', '-'));
      assert.ok(!anchor || headings.includes(anchor), `${page}: ${file}#${anchor}`);
    }
  }
});

test('skills are short, and the manifests agree with the package', () => {
  const skills = PAGES.filter((page) => page.endsWith('SKILL.md'));
  for (const skill of skills) assert.ok(read(skill).split('\n').length < 80, skill);
  const [npm, plugin, prpm] = ['package.json', '.claude-plugin/plugin.json', 'prpm.json'].map((file) =>
    JSON.parse(read(file)),
  );
  assert.deepEqual([plugin.version, prpm.version], [npm.version, npm.version]);
  assert.deepEqual(prpm.packages.flatMap(({ files }) => files).sort(), skills.sort());
});
