// A small project in each language, and ways to describe a change to it.
import type { ChangedFile } from '../../lib/diff/source.ts';

export const JS = 'test/sum.test.js';
export const PY = 'tests/test_sum.py';
export const GO = 'sum_test.go';
export const RS = 'src/lib.rs';
export const JAVA = 'src/test/java/SumTest.java';
export const RB = 'spec/sum_spec.rb';
export const BATS = 'test/sum.bats';

export const SAMPLE: Record<string, string> = {
  'src/sum.js': 'export function sum(a, b) {\n  return a + b;\n}\nexport function half(n) {\n  return n / 2;\n}\n',
  [JS]: `import { half, sum } from '../src/sum.js';
describe('maths', () => {
  test('adds', () => {
    assert.equal(sum(1, 2), 3);
    assert.equal(sum(-4, 5), 1);
  });
  it('halves', () => {
    expect(half(18)).toBe(9);
  });
});
`,
  'sum.py': 'def add(a, b):\n    return a + b\n\ndef half(n):\n    return n / 2\n',
  [PY]: `import pytest

def test_adds():
    assert add(1, 2) == 3
    assert add(-4, 5) == 1

class TestHalf(unittest.TestCase):
    def test_halves(self):
        self.assertEqual(half(18), 9)
`,
  'sum.go': 'package sum\n\nfunc Sum(a, b int) int { return a + b }\n',
  [GO]: `package sum

func TestSum(t *testing.T) {
	if got := Sum(1, 2); got != 3 {
		t.Errorf("got %d", got)
	}
}
`,
  [RS]: `pub fn sum<'a>(a: &'a i32, b: i32) -> i32 { a + b }

#[cfg(test)]
mod tests {
    #[test]
    fn adds() {
        assert_eq!(sum(&1, 2), 3);
    }
}
`,
  [JAVA]: `class SumTest {
    @Test
    void adds() {
        assertEquals(3, Sum.of(1, 2));
    }
}
`,
  [RB]: `RSpec.describe Sum do
  it 'adds' do
    expect(Sum.of(1, 2)).to eq(3)
  end
end
`,
  [BATS]: '@test "adds" {\n  run sum 1 2\n  [ "$output" = 3 ]\n}\n',
  'package.json': `{
  "scripts": {
    "test": "npm run lint && npm run unit",
    "lint": "eslint .",
    "unit": "jest",
    "start": "node src/sum.js"
  }
}
`,
  Makefile: 'check: unit\n\t./scripts/ci.sh\n\nunit:\n\tgo test ./...\n\nclean:\n\trm -r out\n',
  'scripts/ci.sh': '#!/bin/sh\nset -e\npytest\necho passed\n',
  'jest.config.js': "export default {\n  testPathIgnorePatterns: ['/node_modules/'],\n};\n",
  'vitest.config.ts': "export default {\n  test: {\n    coverage: { exclude: ['a.js'] },\n  },\n};\n",
  'pytest.ini': '[pytest]\naddopts = -q\n',
};

export const CRITERIA = ['npm test', 'make check'];

type Files = Record<string, string | undefined>;
type Step = (files: Files, before: Files) => void;
export type Example = [title: string, ...steps: Step[]];

export const edit =
  (path: string, old: string | RegExp, replacement: string): Step =>
  (files) => {
    const text = files[path]?.replace(old, replacement);
    if (text === files[path]) throw new Error(`${path} does not hold ${old}`);
    files[path] = text;
  };

export const write =
  (path: string, text: string | undefined): Step =>
  (files) => {
    files[path] = text;
  };

export const drop = (path: string): Step => write(path, undefined);
export const append = (path: string, text: string): Step => edit(path, /$/, text);
export const prepend = (path: string, text: string): Step => edit(path, /^/, text);

export const move =
  (from: string, to: string): Step =>
  (files) => {
    files[to] = files[from];
    files[from] = undefined;
  };

/** A step that was taken before the change. */
export const already =
  (step: Step): Step =>
  (files, before) => {
    step(files, before);
    step(before, before);
  };

export function filesOf([, ...steps]: Example): ChangedFile[] {
  const before: Files = { ...SAMPLE };
  const after: Files = { ...SAMPLE };
  for (const step of steps) step(after, before);
  return Object.keys(after).map((path) => ({ path, before: before[path], after: after[path] }));
}
