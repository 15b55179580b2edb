import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { referencePages } from '../scripts/reference.ts';
import { PROJECT } from './support/repo.ts';

const read = (file) => readFileSync(join(PROJECT, file), 'utf8');

test('the generated reference is up to date (run `npm run docs`)', async () => {
  for (const [file, text] of Object.entries(await referencePages())) assert.equal(read(file), text, file);
});
