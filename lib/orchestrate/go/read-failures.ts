// Reads the output of test runners, type checkers and linters.

export interface Failure {
  /** Undefined when the output names no file of the repository. */
  file?: string;
  message: string;
  crash: boolean;
  /** The other files in its stack trace. */
  related: string[];
}

/** A line that starts one failure, in TAP, node's spec reporter, jest, vitest, pytest, go and cargo. */
const TEST_START =
  /^\s*not ok \d+|^test at |^\s*FAIL\s+\S+\.\w+|^(?:FAILED|ERROR) \S+\.py|^\s*--- FAIL:|^thread '.*panicked/;
const TEST_END = /^\s*ok \d+|^\s*(?:PASS|ok)\s|^# (?:Subtest|tests)|^=== RUN/;
const CRASH =
  /\b(?:TypeError|ReferenceError|SyntaxError|RangeError|AttributeError|NameError|ImportError|ModuleNotFoundError|IndexError|KeyError|Segmentation fault|SIGSEGV)\b|^panic: /m;
const PATH_LIKE = /[^\s'"()[\]<>:,]+\.\w+/g;

/** Finds the repository's files in a piece of output. Go prints only their base names. */
function fileFinder(dir: string, files: string[]): (text: string) => string[] {
  const known = new Set(files);
  const byName = new Map(
    files.filter((file) => file.endsWith('.go')).map((file) => [file.slice(file.lastIndexOf('/') + 1), file]),
  );
  return (text) => {
    const relative = text.replaceAll(`file://${encodeURI(dir)}/`, '').replaceAll(`${dir}/`, '');
    const words = relative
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

/** `file:line: message`, `file(line,col): message`, rustc's `--> file`, and eslint's file above its lines. */
function diagnostics(lines: string[], locate: (text: string) => string[]): Failure[] {
  let heading: string | undefined;
  return lines.flatMap((line, at) => {
    const [file] = /^\s*(?:--> )?\S+(?:[:(]\d+|$)/.test(line) ? locate(line) : [];
    if (file && !/[:(]\d+/.test(line)) heading = file;
    const found = /[:(]\d+/.test(line)
      ? (file ?? (/^\s+\d+:\d+\s+(error|warning)/.test(line) ? heading : undefined))
      : undefined;
    return found
      ? {
          file: found,
          message: (line.includes('-->') ? `${lines[at - 1]} ${line}` : line).trim(),
          crash: false,
          related: [],
        }
      : [];
  });
}

/** At least one failure, since the command failed. */
export function readFailures(output: string, isTest: boolean, dir: string, files: string[]): Failure[] {
  const lines = output.replace(/\p{Cc}\[[\d;]*m/gu, '').split(/\r?\n/);
  const locate = fileFinder(dir, files);
  const fromBlock = (block: string, message: string): Failure => {
    const [file, ...related] = locate(block);
    return { file, related, message: message.trim(), crash: CRASH.test(block) };
  };
  const nameOf = (block: string): string =>
    block.split('\n')[block.startsWith('test at') ? 1 : 0]?.replace(/^\s*(not ok \d+ -|✖)|\([\d.]+m?s\)/g, '') ?? '';
  const found = isTest ? testBlocks(lines).map((block) => fromBlock(block, nameOf(block))) : diagnostics(lines, locate);
  if (found.length) return found;
  const whole = fromBlock(
    lines.filter((line) => !line.startsWith('> ')).join('\n'),
    lines.find((line) => /error|fail/i.test(line)) ?? 'the command failed',
  );
  return [whole];
}
