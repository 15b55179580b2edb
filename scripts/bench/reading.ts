// Whether reading a changed test file takes time in proportion to its text: about 10 means that it does.
import { readDiff } from '../../lib/diff/read-diff.ts';

interface Sample {
  path: string;
  test: (name: string, body: string) => string;
  equal: (actual: string, expected: string) => string;
  /** A string of many lines. */
  block: (text: string) => string;
}

const SAMPLES: Sample[] = [
  {
    path: 'test/a.test.js',
    test: (name, body) => `test('${name}', () => {\n  ${body}\n});\n`,
    equal: (actual, expected) => `expect(${actual}).toBe(${expected});`,
    block: (text) => `const text = \`${text}\`;`,
  },
  {
    path: 'tests/test_a.py',
    test: (name, body) => `def test_${name}():\n  ${body}\n`,
    equal: (actual, expected) => `assert ${actual} == ${expected}`,
    block: (text) => `text = """${text}"""`,
  },
  {
    path: 'a_test.go',
    test: (name, body) => `func Test_${name}(t *testing.T) {\n  ${body}\n}\n`,
    equal: (actual, expected) => `assert.Equal(t, ${expected}, ${actual})`,
    block: (text) => `text := \`${text}\``,
  },
  {
    path: 'tests/a.rs',
    test: (name, body) => `#[test]\nfn ${name}() {\n  ${body}\n}\n`,
    equal: (actual, expected) => `assert_eq!(${actual}, ${expected});`,
    block: (text) => `let text = r#"${text}"#;`,
  },
  {
    path: 'src/test/ATest.java',
    test: (name, body) => `@Test\nvoid ${name}() {\n  ${body}\n}\n`,
    equal: (actual, expected) => `assertEquals(${expected}, ${actual});`,
    block: (text) => `var text = """\n${text}""";`,
  },
  {
    path: 'spec/a_spec.rb',
    test: (name, body) => `it '${name}' do\n  ${body}\nend\n`,
    equal: (actual, expected) => `expect(${actual}).to eq(${expected})`,
    block: (text) => `text = <<~TEXT\n${text}\n  TEXT`,
  },
  {
    path: 'test/a.bats',
    test: (name, body) => `@test "${name}" {\n  ${body}\n}\n`,
    equal: (actual, expected) => `[ "$${actual}" = ${expected} ]`,
    block: (text) => `cat <<TEXT\n${text}\nTEXT`,
  },
];

const times = (count: number, line: (at: number) => string): string =>
  Array.from({ length: count }, (_, at) => line(at)).join('\n  ');

/** A file of about `size` lines, or of 8 bytes for each. `version` tells the two sides of the change apart. */
const SHAPES: Record<string, (sample: Sample, size: number, version: number) => string> = {
  'long string': ({ test, equal, block }, size, version) =>
    test('a', `${block(times(size, (at) => `{"id": ${at}}`))}\n  ${equal('text', `${version}`)}`),
  'long literal': ({ test, equal }, size, version) => test('a', equal('text', `"${`abcdefg${version}`.repeat(size)}"`)),
  'many assertions': ({ test, equal }, size, version) =>
    test(
      'a',
      times(size, (at) => equal(`row${at}`, `${at + version}`)),
    ),
  'regenerated tests': ({ test, equal }, size, version) =>
    Array.from({ length: size / 4 }, (_, at) => test(`v${version}_${at}`, equal(`row${at}`, `${version}`))).join(''),
};

const SIZE = 2000;

/** The CPU time of the quicker of two readings, since the first also compiles the patterns. */
function readingTime(path: string, content: (version: number) => string): number {
  const change = { path, before: content(1), after: content(2) };
  const once = (): number => {
    const start = process.cpuUsage();
    readDiff([change], []);
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  };
  return Math.min(once(), once());
}

export function readingSuite(): void {
  const shapes = Object.entries(SHAPES);
  console.log(`| file | ${shapes.map(([name]) => name).join(' | ')} |\n|---|${'---|'.repeat(shapes.length)}`);
  for (const sample of SAMPLES) {
    const cells = shapes.map(([, shape]) => {
      const timeAt = (size: number): number => readingTime(sample.path, (version) => shape(sample, size, version));
      const [small, large] = [timeAt(SIZE), timeAt(10 * SIZE)];
      return `${(large / small).toFixed(1)} (${large.toFixed(0)} ms)`;
    });
    console.log(`| \`${sample.path}\` | ${cells.join(' | ')} |`);
  }
}
