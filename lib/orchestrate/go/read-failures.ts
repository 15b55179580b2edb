// Reads the output of test runners, type checkers and linters.

export interface Failure {
  /** Undefined when the output names no file of the repository. */
  file?: string;
  message: string;
  crash: boolean;
  /** The other files in its stack trace. */
  related: string[];
}

/**
 * A line that starts one failure: `not ok 3` (TAP), `test at a.js:1:1` (node), `FAIL a.test.ts` (jest, vitest),
 * `FAILED test_a.py` (pytest), `--- FAIL: TestA` (go), `thread 'a' panicked` (cargo).
 */
const TEST_START =
  /^\s*not ok \d+|^test at |^\s*FAIL\s+\S+\.\w+|^(?:FAILED|ERROR) \S+\.py|^\s*--- FAIL:|^thread '.*panicked/;
/** A line that is no longer about that failure: `ok 4`, `PASS b.test.ts`, `=== RUN TestB` */
const TEST_END = /^\s*ok \d+|^\s*(?:PASS|ok)\s|^# (?:Subtest|tests)|^=== RUN/;
/** `TypeError: x is not a function`, `panic: nil map` */
const CRASH =
  /\b(?:TypeError|ReferenceError|SyntaxError|RangeError|AttributeError|NameError|ImportError|ModuleNotFoundError|IndexError|KeyError|Segmentation fault|SIGSEGV)\b|^panic: /m;
const PATH_LIKE = /[^\s'"()[\]<>:,]+\.\w+/g;

/** Takes the repository's folder off the paths in a text, and gives them forward slashes. */
function withRelativePaths(text: string, dir: string, platform: NodeJS.Platform): string {
  if (platform !== 'win32') return text.replaceAll(`file://${encodeURI(dir)}/`, '').replaceAll(`${dir}/`, '');
  const folder = `${dir.replaceAll('\\', '/')}/`;
  const spellings = [`file:///${encodeURI(folder)}`, folder].map((path) => path.replace(/[^\w/]/g, '\\$&'));
  // TAP doubles a backslash, and tools differ on the case of a drive letter.
  return text.replace(/\\+/g, '/').replace(new RegExp(spellings.join('|'), 'gi'), '');
}

/** Finds the repository's files in a piece of output. Go prints only their base names. */
function fileFinder(dir: string, files: string[], platform: NodeJS.Platform): (text: string) => string[] {
  const known = new Set(files);
  const byName = new Map(
    files.filter((file) => file.endsWith('.go')).map((file) => [file.slice(file.lastIndexOf('/') + 1), file]),
  );
  return (text) => {
    const words = withRelativePaths(text, dir, platform)
      .split('\n')
      .flatMap((line) => line.slice(0, 500).match(PATH_LIKE) ?? [])
      .map((word) => word.replace(/^\.\//, ''));
    return [...new Set(words.flatMap((word) => (known.has(word) ? word : (byName.get(word) ?? []))))].filter(
      (file) => file !== 'package.json',
    );
  };
}

function testBlocks(lines: string[]): string[] {
  const blocks: string[][] = [];
  let open = false;
  for (const line of lines) {
    if (TEST_START.test(line)) blocks.push([]);
    open = TEST_START.test(line) || (open && !TEST_END.test(line));
    if (open) blocks.at(-1)?.push(line);
  }
  return blocks.map((block) => block.join('\n')).filter((block) => !block.includes("'subtestsFailed'"));
}

/** `src/a.ts:3`, `src/a.ts(3,1)`, ` --> src/a.rs:3`, or a path alone */
const STARTS_WITH_PATH = /^\s*(?:--> )?\S+(?:[:(]\d+|$)/;

/** `  3:10  error  ...`, under the name of its file */
const ESLINT_LINE = /^\s+\d+:\d+\s+(error|warning)/;

/** `file:line: message`, `file(line,col): message`, rustc's `--> file`, and eslint's file above its lines. */
function diagnostics(
  lines: string[],
  locate: (text: string) => string[],
  relative: (text: string) => string,
): Failure[] {
  let heading: string | undefined;
  return lines.flatMap((line, at) => {
    const [file] = STARTS_WITH_PATH.test(relative(line)) ? locate(line) : [];
    const hasLineNumber = /[:(]\d+/.test(relative(line));
    if (!hasLineNumber) {
      if (file) heading = file;
      return [];
    }
    const found = file ?? (ESLINT_LINE.test(line) ? heading : undefined);
    if (!found) return [];
    // rustc puts the message on the line above the place.
    const message = line.includes('-->') ? `${lines[at - 1]} ${line}` : line;
    return { file: found, message: message.trim(), crash: false, related: [] };
  });
}

/** `not ok 3 -`, `✖` and `(1.2ms)` */
const AROUND_TEST_NAME = /^\s*(not ok \d+ -|✖)|\([\d.]+m?s\)/g;

/** At least one failure, since the command failed. */
export function readFailures(
  output: string,
  isTest: boolean,
  dir: string,
  files: string[],
  platform: NodeJS.Platform = process.platform,
): Failure[] {
  const lines = output.replace(/\p{Cc}\[[\d;]*m/gu, '').split(/\r?\n/);
  const locate = fileFinder(dir, files, platform);
  const fromBlock = (block: string, message: string): Failure => {
    const [file, ...related] = locate(block);
    return { file, related, message: message.trim(), crash: CRASH.test(block) };
  };
  const nameOf = (block: string): string =>
    block.split('\n')[block.startsWith('test at') ? 1 : 0]?.replace(AROUND_TEST_NAME, '') ?? '';
  // The folder's own name may hold spaces and brackets, as in `C:\Users\Ann Lee`.
  const relative = (text: string): string => withRelativePaths(text, dir, platform);
  const found = isTest
    ? testBlocks(lines).map((block) => fromBlock(block, nameOf(block)))
    : diagnostics(lines, locate, relative);
  if (found.length) return found;
  const whole = fromBlock(
    lines.filter((line) => !line.startsWith('> ')).join('\n'),
    lines.find((line) => /error|fail/i.test(line)) ?? 'the command failed',
  );
  return [whole];
}
