import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { repo } from './repo.ts';

export const suite = (name, cases) =>
  `const { test } = require('node:test');\nconst f = require('../src/${name}');\n${cases.map((each, n) => `test('case ${n}', () => require('assert').equal(${each}));\n`).join('')}`;

export const BUGS = {
  'package.json': '{"scripts": {"test": "node --test test/*.js"}}',
  'src/add.js': 'module.exports = (a, b) => a - b;\n',
  'src/size.js': 'module.exports = (list) => list.items.length;\n',
  'test/add.js': suite(
    'add',
    [1, 2, 3, 4, 5].map((n) => `f(1, ${n}), ${n + 1}`),
  ),
  'test/size.js': suite('size', ['f([7]), 1']),
};

export function withGh(r, output) {
  r.write(join(r.env.HOME, 'bin/gh'), `#!/bin/sh\necho '${output}'\n`);
  chmodSync(join(r.env.HOME, 'bin/gh'), 0o755);
  return r;
}

/** Two bugs that its tests show, and no issue on GitHub. */
export const project = (files = {}) => withGh(repo({ files: { ...BUGS, ...files } }), '[]');
