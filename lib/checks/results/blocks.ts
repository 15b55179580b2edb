// Cuts a command's output into lines and blocks that read the same in every checkout.
import { stripVTControlCharacters } from 'node:util';
import { clip, escapeRegExp } from '../../files/format.ts';
import { realPath } from '../../files/paths.ts';

export interface OutputLine {
  /** With no colours, and the repository's folder taken off its paths. */
  text: string;
  /** The npm workspace that it is about, where the output says so. */
  folder?: string;
}

/** After a workspace's output: `npm error location packages/api`, and in npm 9 `npm ERR!   at location: packages/api` */
const NPM_LOCATION = /^npm (?:error|ERR!) +(?:at )?location:? (.+)/;
/** Before a script's output: `> api@1.0.0 test`, and in a package with no name or version `> test` */
const NPM_HEADING = /^> (?:\S+@\S* \S+(?: \/.*)?|[\w:.-]+)$/;

/** Takes the repository's folder off the paths in a text, and gives them forward slashes. */
function withRelativePaths(text: string, dir: string, platform: NodeJS.Platform): string {
  if (platform !== 'win32') return text.replaceAll(`file://${encodeURI(dir)}/`, '').replaceAll(`${dir}/`, '');
  const folder = `${dir.replaceAll('\\', '/')}/`;
  const spellings = [`file:///${encodeURI(folder)}`, folder].map(escapeRegExp);
  // TAP doubles a backslash, and tools differ on the case of a drive letter.
  return text.replace(/\\+/g, '/').replace(new RegExp(spellings.join('|'), 'gi'), '');
}

/** npm names a workspace after its output, so the lines are read from the end. */
export function readLines(output: string, dir: string, platform: NodeJS.Platform): OutputLine[] {
  const plain = withRelativePaths(stripVTControlCharacters(output), realPath(dir), platform);
  const lines: OutputLine[] = [];
  let folder: string | undefined;
  for (const text of withRelativePaths(plain, dir, platform).split(/\r*\n/).reverse()) {
    folder = NPM_LOCATION.exec(text)?.[1] ?? folder;
    // Some patterns take quadratic time, as on a line of minified code.
    lines.push({ text: clip(text, 2000), folder });
    if (NPM_HEADING.test(text)) folder = undefined;
  }
  return lines.reverse();
}

export interface Block {
  /** The groups of the pattern that began it. */
  groups: (string | undefined)[];
  text: string;
  folder?: string;
  /** Its first line, and the line after its last. */
  at: number;
  end: number;
}

/** Each block runs from a line that matches `start` up to the next, or to one that matches `end`. */
export function blocks(lines: OutputLine[], start: RegExp, end: RegExp): Block[] {
  const found: Block[] = [];
  lines.forEach(({ text, folder }, at) => {
    const match = start.exec(text);
    const open = found.at(-1);
    if (match) found.push({ groups: match.slice(1), text, folder, at, end: at + 1 });
    else if (open?.end === at && !end.test(text) && !/^npm (?:error|ERR!)/.test(text) && !NPM_HEADING.test(text)) {
      open.text += `\n${text}`;
      open.end++;
    }
  });
  return found;
}

/** `TypeError: x`, `AssertionError [ERR_ASSERTION]: x` */
export const THROWN = /^\s*(?:# )?\w*Error(?: \[\w+\])?: /;
/** `E   assert 1 == 2`, `>   assert f() == 2` */
const PYTEST_POINT = /^[E>] {3}/;
/** What says nothing about the fault: rules, stack frames, TAP's own keys, the code around. */
const NOISE = [
  /^[\s.⎯^|{}=-]*$|^⎯|^✖ /,
  /^\s*at |\(node:|\(<anonymous>\)|^\s*\d+: \S+::|^stack backtrace:|^note: .*RUST_BACKTRACE/,
  /^\s*(?:duration_ms|type|location|failureType|code|name|stack|generatedMessage|exitCode|signal):/,
  /^[\s>]*\d+ *\|/,
];

/** The failed assertion in a block: what was expected, and what came. */
export function detailOf(text: string): string | undefined {
  const lines = text.split('\n').slice(1);
  const pointed = lines.filter((line) => PYTEST_POINT.test(line));
  // Python's traceback and jest's advice on transforms come before the error itself.
  const thrown = lines.findIndex((line) => THROWN.test(line));
  const telling = lines.slice(Math.max(thrown, 0)).filter((line) => !NOISE.some((noise) => noise.test(line)));
  const shown = (pointed.some((line) => line.startsWith('E')) ? pointed : telling).slice(0, 20);
  return shown.map((line) => clip(line.trim(), 200)).join('\n') || undefined;
}
