// Reads which tests a failed command names, and whether they are all that is wrong.
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { clip, count, oneLine } from '../../files/format.ts';
import { KEPT_CHARACTERS, type RunResult } from '../../files/run-command.ts';
import { detailOf, type OutputLine, readLines, THROWN } from './blocks.ts';
import type { Found } from './find-failures.ts';
import { readJunit } from './junit.ts';
import { RUNNERS, type Runner } from './runners.ts';
import { doubtsAboutSteps, stepsOf } from './steps.ts';

export interface TestResults {
  /** `test/cart.test.js > cart > totals`: one line each, and the same in every checkout. */
  failing: string[];
  firstError?: string;
  /** Why `failing` may not be all that is wrong, as clauses. It is empty only if `failing` explains the failure. */
  unknown: string[];
}

/** A command that failed. With `milliseconds` it has just ended, and the JUnit files that it wrote are read too. */
export interface FailedRun extends Pick<RunResult, 'ending' | 'output'> {
  command: string;
  milliseconds?: number;
  /** Tests that failed before. They come last, so that the first error is a new one. */
  known?: string[];
}

function fileOf({ path, folder = '.' }: Found, dir: string): string | undefined {
  if (path === undefined) return undefined;
  return [posix.join(folder, path)].find((file) => existsSync(join(dir, file))) ?? posix.normalize(path);
}

/** mocha, unittest, go and cargo do not say a test's file, and a stack trace changes with the fault. */
export function keyOf(found: Found, dir: string): string {
  const place = fileOf(found, dir) ?? (found.folder === '.' ? undefined : found.folder);
  return oneLine([found.unit, place, ...found.titles].filter(Boolean).join(' > '));
}

/** What one runner says in an output, which may hold several runs of it. */
function readRunner(runner: Runner, lines: OutputLine[], dir: string): { found: Found[]; unknown: string[] } {
  const output = lines.map(({ text }) => text).join('\n');
  const all = runner.failures(lines);
  const named = all.filter(({ isParent }) => !isParent);
  const counts = runner.counts && (output.match(runner.counts) ?? []);
  const counted = counts?.reduce((sum, number) => sum + Number(number), 0) ?? named.length;
  // jest and vitest name a test once for each of its errors.
  const distinct = [...new Map(named.map((each) => [keyOf(each, dir), each])).values()];
  const found = named.length > counted ? distinct : named;
  if (!found.length && !lines.some(({ text }) => runner.totals.test(text))) return { found, unknown: [] };
  const hiding = found.filter(({ hidesTests }) => hidesTests);
  const unknown = hiding.map((each) => `${keyOf(each, dir)} did not load or run to its end`);
  // node:test counts a test whose subtest failed, but not a suite, and its spec reporter shows the two alike.
  const addsUp = found.length <= counted && counted <= found.length + all.length - named.length;
  if (!addsUp && !hiding.length)
    unknown.push(`${runner.name} counts ${count(counted, 'failure')}, but its output names ${found.length}`);
  return { found, unknown: [...unknown, runner.doubt?.(output) || []].flat() };
}

/** The failures that the runners name, in the order of the output. */
export function readRunners(lines: OutputLine[], dir: string): { found: Found[]; unknown: string[] } {
  const read = RUNNERS.map((runner) => readRunner(runner, lines, dir));
  const found = read.flatMap((each) => each.found).sort((a, b) => a.at - b.at);
  return { found, unknown: read.flatMap((each) => each.unknown) };
}

/** What package managers, make and the runners add after the totals when tests have failed. */
const CLOSING_WORDS =
  /^npm |^make\b|ELIFECYCLE|^error Command failed|^error: (?:script "|\w+ failed, to rerun|\d+ targets? failed)|^FAIL$|^✖ failing|^ {2}\d+ failing$|^::error |\|/;
const COMPLAINT = /(?<![\w/.-])(?:errors?|fail(?:ed|ures?)?)(?![\w/-]|\.\w)|\wError\b/i;
/** Faults that fail a command and belong to no test, wherever they are printed. */
const OTHER_FAULTS: [RegExp, string][] = [
  [/^error: could not compile|COMPILATION ERROR|^Execution failed for task '\S*compile/, 'the code does not compile'],
  [/^Jest: .*threshold|^ERROR: Coverage for|^FAIL Required test coverage/, 'coverage is below its threshold'],
  [/^\[INFO\] .*\. SKIPPED$/, 'the run stopped early (Maven left out a module)'],
];

/** A complaint after all that the runners said comes from a later step, in a script that could not be opened. */
function laterComplaint(lines: OutputLine[], found: Found[]): string[] {
  const totals = lines.findLastIndex(({ text }) => RUNNERS.some((runner) => runner.totals.test(text)));
  const rest = lines.slice(found.reduce((last, { end }) => Math.max(last, end), totals + 1));
  const line = rest.find(({ text }) => COMPLAINT.test(text) && !CLOSING_WORDS.test(text));
  return line ? [`something failed after the tests (${clip(oneLine(line.text), 100)})`] : [];
}

/** npm goes on to the next workspace, and says of each one that failed what it ran. */
function doubtsAboutWorkspaces(lines: OutputLine[], found: Found[], dir: string): string[] {
  return lines.flatMap(({ text }, at) => {
    const script = /^npm (?:error|ERR!) command (?:sh -c|\S*cmd\.exe.* \/c) (.+)/.exec(text)?.[1];
    const folder = script && lines.slice(0, at).findLast((line) => line.folder)?.folder;
    if (!script || !folder) return [];
    if (!found.some((each) => each.folder === folder)) return `${folder} failed, and names no failing test`;
    const own = lines.filter((line) => line.folder === folder);
    return doubtsAboutSteps(stepsOf(script, dir, folder), own, dir);
  });
}

/** For output in a form that is not known: the first line that reads like an error, and the few after it. */
function firstComplaint(lines: OutputLine[]): string | undefined {
  const said = lines.map(({ text }) => text).filter((text) => !/^> |^npm /.test(text));
  const at = [THROWN, COMPLAINT].map((sign) => said.findIndex((text) => sign.test(text))).find((index) => index >= 0);
  return at === undefined ? undefined : detailOf(['', ...said.slice(at, at + 5)].join('\n'));
}

/** Reads a failed run of a command. `dir` is the checkout that it ran in. */
export function readResults(run: FailedRun, dir: string, platform: NodeJS.Platform = process.platform): TestResults {
  const began = Date.now() - (run.milliseconds ?? 0);
  const steps = stepsOf(run.command, dir);
  // After `cd app`, a runner's paths count from there.
  const printed = readLines(run.output, dir, platform);
  const lines = printed.map(({ text, folder }) => ({ text, folder: folder ?? steps.at(-1)?.folder }));
  const inText = readRunners(lines, dir);
  const inFiles = inText.found.length || run.milliseconds === undefined ? undefined : readJunit(dir, began);
  const known = new Set(run.known);
  const rank = (each: Found): number => (each.hidesTests ? -1 : Number(known.has(keyOf(each, dir))));
  const found = [...inText.found, ...(inFiles?.found ?? [])].sort((a, b) => rank(a) - rank(b));
  const unknown = [
    ...(run.ending.startsWith('exit') ? [] : [`the run did not finish (${run.ending})`]),
    ...(run.output.length < KEPT_CHARACTERS ? [] : ['the output is too long to be read whole']),
    ...OTHER_FAULTS.filter(([sign]) => lines.some(({ text }) => sign.test(text))).map(([, why]) => why),
    ...inText.unknown,
    ...(inFiles?.unknown ?? []),
    ...(inFiles?.found ?? [])
      .filter((each) => each.hidesTests)
      .map((each) => `${keyOf(each, dir)} could not be set up`),
    ...(found.length ? doubtsAboutSteps(steps, lines, dir) : ['the output names no failing test']),
    ...(inText.found.length ? [...doubtsAboutWorkspaces(printed, found, dir), ...laterComplaint(lines, found)] : []),
  ];
  const firstError = (found[0] && detailOf(found[0].text)) ?? firstComplaint(lines);
  return { failing: found.map((each) => keyOf(each, dir)), firstError, unknown: [...new Set(unknown)] };
}
