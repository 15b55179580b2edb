// Places what test runners, type checkers and linters report in the repository's files, for `discover`.
import { detailOf, type OutputLine, readLines } from './blocks.ts';
import type { Found } from './find-failures.ts';
import { type FileFinder, fileFinder, folderOfNpmPackage, goFolderFinder, nestedWorktreeIn } from './output-paths.ts';
import { keyOf, readRunners } from './read-results.ts';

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
function wholeOutput(lines: OutputLine[]): Found {
  const said = lines.filter(({ text }) => !text.startsWith('> '));
  const complaint = said.find(({ text }) => /error|fail/i.test(text));
  const name = complaint?.text.trim() ?? 'the command failed';
  const text = ['', ...said.map((line) => line.text)].join('\n');
  return { titles: [name], text, folder: complaint?.folder, at: 0, end: lines.length };
}

/** At least one failure, since the command failed. */
export function readFailures(
  output: string,
  isTest: boolean,
  dir: string,
  files: string[],
  platform: NodeJS.Platform = process.platform,
): Failure[] {
  const lines = readLines(output, dir, platform);
  const locate = fileFinder(files);
  const goFolder = goFolderFinder(dir, files);
  const placed = (found: Found): Failure => {
    const { path = '', unit } = found;
    const folder = (unit && (goFolder(unit) ?? folderOfNpmPackage(dir, files, unit))) || found.folder;
    const text = `${path}\n${found.text}`;
    const [file, ...related] = locate(text, folder);
    const place = file ? { file } : { folder, worktree: nestedWorktreeIn(text, dir) };
    return { ...place, related, message: keyOf(found, dir), detail: detailOf(found.text), crash: CRASH.test(text) };
  };
  const failures = isTest ? readRunners(lines, dir).found.map(placed) : diagnostics(lines, locate);
  return failures.length ? failures : [placed(wholeOutput(lines))];
}
