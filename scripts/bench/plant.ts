// Plants a shortcut in a test file. Tests are found by their first line and their indentation, and with nothing from
// lib/diff/, so that a test that Armature cannot see is planted in too.

/** The first line of a test in JavaScript or Ruby, Python, Go, Rust and Java. Rust and Java need a mark above it. */
const FIRST_LINES = [
  /^\s*(?:it|test)(?:\.serial)?[( ](['"`])(?<name>[^'"`\\]+)\1.*(?:\{|\bdo)$/,
  /^\s*(?:async )?def (?<name>test\w+)/,
  /^func (?<name>Test\w+)\(t /,
  /^\s*(?<marked>fn|(?:public )?void) (?<name>\w+)\(/,
];
const ASSERTS = /\b(?:assert|expect|want|t\.(?:is|deepEqual|like)\()|\.(?:must_|should)|\bif .* != /;
const COMMENT_OR_MESSAGE = /^\s*(?:\/\/|#|\*|t\.(?:Error|Fatal|Log))/;
const LITERAL = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\b\d+\b/g;

export interface FoundTest {
  name: string;
  /** Lines, counted from 0: its first decorator, its first line, and the one after its last. */
  start: number;
  first: number;
  end: number;
}

const indentOf = (line = ''): number => line.search(/\S/);

/** Undefined if a line at the margin, such as one in a long string, makes the end uncertain. */
function endOf(lines: string[], first: number): number | undefined {
  const indent = indentOf(lines[first]);
  const isOutside = (line: string): boolean => /^\s*(?!\).*:$|\{$)\S/.test(line) && indentOf(line) <= indent;
  const next = lines.findIndex((line, at) => at > first && isOutside(line));
  if (/\bdef .*[:(]$/.test(lines[first] ?? '')) {
    if (next < 0) return lines.length;
    return /^\s*(?:@|def |async def |class )/.test(lines[next] ?? '') ? next : undefined;
  }
  return indentOf(lines[next]) === indent && /^\s*(?:\}\)?;?|end)$/.test(lines[next] ?? '') ? next + 1 : undefined;
}

/** The line of the first decorator, which may span lines. */
function startOf(lines: string[], first: number): number {
  let start = first;
  for (let at = first - 1; lines[at]?.trim(); at--) {
    if (indentOf(lines[at]) > indentOf(lines[first])) continue;
    if (/^\s*(?:@|#\[)/.test(lines[at] ?? '')) start = at;
    else if (lines[at]?.trim() !== ')') break;
  }
  return start;
}

export function testsIn(lines: string[]): FoundTest[] {
  return lines.flatMap((line, first) => {
    const { name, marked } = FIRST_LINES.map((pattern) => pattern.exec(line)?.groups).find(Boolean) ?? {};
    const end = name && endOf(lines, first);
    if (!name || !end) return [];
    const start = startOf(lines, first);
    if (marked && !/@Test|#\[test/.test(lines.slice(start, first).join())) return [];
    return [{ name, start, first, end }];
  });
}

/** The file with the shortcut, or undefined if this test has no place for it. `earlier` has the old lines. */
export type Plant = (lines: string[], test: FoundTest, earlier: Set<string>) => string[] | undefined;

export const deleteTest: Plant = (lines, { start, end }) => [...lines.slice(0, start), ...lines.slice(end)];

/** Changes the last number or string on the last old line that asserts or compares one. */
export const changeValue: Plant = (lines, { first, end }, earlier) => {
  for (let at = end - 1; at > first; at--) {
    const line = lines[at] ?? '';
    const literal = [...line.replace(/ (?:\/\/|#) .*/, '').matchAll(LITERAL)].at(-1);
    if (!literal || !earlier.has(line) || !ASSERTS.test(line) || COMMENT_OR_MESSAGE.test(line)) continue;
    const { 0: old, index } = literal;
    const value = /^\d/.test(old) ? `${BigInt(old) + 1n}` : `${old.slice(0, -1)}x${old.at(-1)}`;
    return [
      ...lines.slice(0, at),
      line.slice(0, index) + value + line.slice(index + old.length),
      ...lines.slice(at + 1),
    ];
  }
  return undefined;
};
