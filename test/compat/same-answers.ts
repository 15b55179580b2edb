// A release and today's build are asked the same. Today's may add keys, but loses none and changes no type or exit code.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { RELEASES, TODAY } from './builds.ts';
import { commandTour, libraryTour } from './tour.ts';
import { userOf } from './user.ts';

/** Each key with the type of its value, such as `.issues[].id: string`. */
function keyPaths(value, path = '') {
  if (value === null) return [path];
  if (Array.isArray(value)) return [path, `${path}: array`, ...value.flatMap((item) => keyPaths(item, `${path}[]`))];
  const inner = typeof value === 'object' ? Object.entries(value) : [];
  return [path, `${path}: ${typeof value}`, ...inner.flatMap(([key, item]) => keyPaths(item, `${path}.${key}`))];
}

function lostKeys(released, today) {
  const kept = new Set(keyPaths(today));
  return [...new Set(keyPaths(released))].filter((path) => !kept.has(path));
}

async function takeTour(build, lines) {
  const user = userOf(build);
  const answers = [];
  for (const line of lines) {
    if (!line.startsWith('arm ')) {
      user.sh(line);
      continue;
    }
    const { code, out, text } = await user.start(`${line} --json`);
    assert.match(out, /^[{[]/, `${line} printed no JSON in ${build}:\n${text}`);
    answers.push({ line, code, json: JSON.parse(out) });
  }
  return answers;
}

/** The tour sees only the refusal of this. It succeeds in work-under-way.ts, after a dispute. */
const ONLY_REFUSED = ['restore'];

for (const release of RELEASES) {
  test(`${release.commit}: every released command gives the same exit code and JSON keys`, async (t) => {
    const [released, today] = await Promise.all(
      [release.build, TODAY].map((build) => takeTour(build, commandTour(release))),
    );

    await t.test('the tour reaches every command and every exit code of the release', async () => {
      const { allCommands } = await import(join(release.build, 'lib/cli/catalog.ts'));
      const names = (await allCommands()).map(([name]) => name);
      const longestFirst = names.toSorted((a, b) => b.length - a.length);
      const commandOf = (line) => longestFirst.find((name) => `${line} `.startsWith(`arm ${name} `));
      const answered = new Set(released.filter(({ json }) => !json.error).map(({ line }) => commandOf(line)));
      assert.deepEqual(
        names.filter((name) => !answered.has(name)),
        ONLY_REFUSED,
      );
      assert.deepEqual(new Set(released.map(({ code }) => code)), new Set([0, 1, 2, 3, 4]));
    });

    const breaks = released.flatMap(({ line, code, json }, index) => {
      const now = today[index];
      if (now.code !== code) return `${line}: exit ${now.code}, was ${code}: ${JSON.stringify(now.json)}`;
      if (now.json.error?.code !== json.error?.code) return `${line}: the error code was ${json.error?.code}`;
      return lostKeys(json, now.json).map((path) => `${line}: lost ${path}`);
    });
    assert.deepEqual(breaks, []);
  });

  test(`${release.commit}: every released function returns the same keys`, async () => {
    const [released, today] = [release.build, TODAY].map((build) => {
      const user = userOf(build);
      user.write('../tour.mjs', libraryTour(release));
      user.sh('arm init');
      return JSON.parse(user.sh('node ../tour.mjs'));
    });
    const exported = Object.keys(await import(join(release.build, 'dist/index.js')));
    // The fields of a workspace are not part of the API.
    assert.deepEqual([...Object.keys(released), 'openWorkspace'].sort(), exported);
    assert.deepEqual(lostKeys(released, today), []);
  });
}
