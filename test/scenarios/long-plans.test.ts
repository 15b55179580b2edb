import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { remark } from 'remark';
import remarkGfm from 'remark-gfm';
import { parseInPieces } from '../../lib/files/markdown-pieces.ts';
import { repo } from '../support/repo.ts';

const processor = remark().use(remarkGfm);
const parse = (text) => processor.parse(text);

/** Each block's kind and place. A list's end may take in blank lines, so its items speak for it. */
const shapeOf = ({ type, position, children = [] }) => [
  type,
  type === 'root' || position.start,
  /^(?:root|list|listItem|blockquote)$/.test(type) || position.end,
  ...(/^(?:paragraph|heading|table)$/.test(type) ? [] : children.map(shapeOf)),
];

const LINES = [
  ...['', '', 'text', '  text', '    code', '# Title', '===', '---', '> quote', '<!--', '-->', '<div>'],
  ...['- item', '  - nested', '* other', '1. one', '2. two', '```', '  ```', '| a |', '|---|', '[a]: url', '"title"'],
];

test('a text parsed in pieces has the blocks of the whole', () => {
  const lines = fc.array(fc.constantFrom(...LINES), { minLength: 8, maxLength: 24 });
  fc.assert(
    fc.property(lines, fc.constantFrom('\n', '\r\n'), (chosen, ending) => {
      const text = chosen.join(ending);
      assert.deepEqual(shapeOf(parseInPieces(text, parse, 4)), shapeOf(parse(text)));
    }),
    { numRuns: 150, seed: 1 },
  );
});

test('the parser is given a long list in short pieces, and little of it twice', () => {
  const text = '- [ ] Task\n  - [ ] Part\n    more\n'.repeat(500);
  const lengths = [];
  const tree = parseInPieces(text, (piece) => {
    lengths.push(piece.length);
    return parse(piece);
  });
  assert.deepEqual(
    tree.children.map((list) => list.children.length),
    [500],
  );
  assert.ok(Math.max(...lengths) < text.length / 5);
  assert.ok(lengths.reduce((sum, length) => sum + length) < text.length * 1.1);
});

const BEYOND_REMARK = {
  'over 20,000 lines': `${'\n'.repeat(21_000)}  - [x] Index\n`,
  'thousands of marks in a paragraph': `  ${'`a` '.repeat(1500)}\n`,
  'a huge indent': `${' '.repeat(500)}far\n`,
};

for (const [name, filler] of Object.entries(BEYOND_REMARK)) {
  test(`a nested plan with ${name} opens, is sealed and advances`, () => {
    const r = repo();
    r.write('task_plan.md', `## Phases\n- [ ] Store\n  - [x] Table\n${filler}- [ ] Show\n  - [ ] Cell\n`);
    r.ok('plan', 'attest');
    r.ok('plan', 'advance');
    assert.match(r.ok('plan', 'status'), /complete .* Store\n.*Show/);
  });
}
