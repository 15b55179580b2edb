// Reads the output of test runners, type checkers and linters.

import { detailOf, type TestBlock, testBlocks } from './blocks.ts';
import {
  type FileFinder,
  fileFinder,
  folderOfNpmPackage,
  nestedWorktreeIn,
  type OutputLine,
  readLines,
} from './output-paths.ts';

export interface Failure {
  /** Undefined when the output names no file of the repository. */
  file?: string;
  /** The package, when that is all that the output names. */
  folder?: string;
  message: string;
  /** The failed assertion, in the runner's words. */
  detail?: string;
  crash: boolean;
  /** The other files in its stack trace. */
  related: string[];
  /** The worktree inside the checkout that it happened in. Such a failure is not the project's. */
  worktree?: string;
}

/** `TypeError: x is not a function`, `panic: nil map` */
const CRASH =
  /\b(?:TypeError|ReferenceError|SyntaxError|RangeError|AttributeError|NameError|ImportError|ModuleNotFoundError|IndexError|KeyError|Segmentation fault|SIGSEGV)\b|^panic: /m;

/** `src/a.ts:3`, `src/a.ts(3,1)`, ` --> src/a.rs:3`, or a path alone */
const STARTS_WITH_PATH = /^\s*(?:--> )?\S+(?:[:(]\d+|$)/;

/** `  3:10  error  ...`, under the name of its file */
const ESLINT_LINE = /^\s+\d+:\d+\s+(error|warning)/;

/** `file:line: message`, `file(line,col): message`, rustc's `--> file`, and eslint's file above its lines. */
function diagnostics(lines: OutputLine[], locate: FileFinder): Failure[] {
  let heading: string | undefined;
  return lines.flatMap(({ text, folder }, at) => {
    const startsWithPath = STARTS_WITH_PATH.test(text);
    const [file] = startsWithPath ? locate(text, folder) : [];
    if (!/[:(]\d+/.test(text)) {
      if (startsWithPath) heading = file;
      return [];
    }
    const found = file ?? (ESLINT_LINE.test(text) ? heading : undefined);
    if (!found) return [];
    // rustc puts the message on the line above the place.
    const message = text.includes('-->') ? `${lines[at - 1]?.text} ${text}` : text;
    return { file: found, message: message.trim(), crash: false, related: [] };
  });
}

/** For output in a form that is not known. */
function wholeOutput(lines: OutputLine[]): TestBlock {
  const said = lines.filter(({ text }) => !text.startsWith('> '));
  const complaint = said.find(({ text }) => /error|fail/i.test(text));
  const name = complaint?.text.trim() ?? 'the command failed';
  return { name, text: ['', ...said.map(({ text }) => text)].join('\n'), folder: complaint?.folder };
}

/** At least one failure, since the command failed. */
export function readFailures(
  output: string,
  isTest: boolean,
  dir: string,
  files: string[],
  platform: NodeJS.Platform = process.platform,
): Failure[] {
  const lines = readLines(output, dir, files, platform);
  const locate = fileFinder(files);
  const fromBlock = (block: TestBlock): Failure => {
    const { name: message, text, project } = block;
    const folder = (project && folderOfNpmPackage(dir, files, project)) || block.folder;
    const [file, ...related] = locate(text, folder);
    const place = file ? { file } : { folder, worktree: nestedWorktreeIn(text, dir) };
    return { ...place, related, message, detail: detailOf(block), crash: CRASH.test(text) };
  };
  const found = isTest ? testBlocks(lines).map(fromBlock) : diagnostics(lines, locate);
  return found.length ? found : [fromBlock(wholeOutput(lines))];
}
