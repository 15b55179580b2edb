// How each runner reports a failure in its default output.
import { type Block, blocks, type OutputLine, THROWN } from './blocks.ts';

export interface Found extends Omit<Block, 'groups'> {
  /** The suites that it is in, and then its own name. */
  titles: string[];
  /** The test's file, as the runner prints it. */
  path?: string;
  /** A project of jest or vitest, a Go package, or a cargo target. */
  unit?: string;
  /** It stands for tests that did not run, as a file that does not load or a failed `before` hook does. */
  hidesTests?: boolean;
  /** It failed only because a test inside it did. */
  isParent?: boolean;
}

/** The headings above a line that are indented less than it, outermost first. */
function headingsAbove(lines: OutputLine[], at: number, heading: RegExp): string[] {
  const titles: string[] = [];
  let depth = lines[at]?.text.search(/\S/) ?? 0;
  for (let above = at - 1; above >= 0 && depth > 0; above--) {
    const [, indent = '', title] = heading.exec(lines[above]?.text ?? '') ?? [];
    if (title === undefined || indent.length >= depth) continue;
    titles.unshift(title);
    depth = indent.length;
  }
  return titles;
}

/** node:test reports a file that does not load as a test with the file's name, and prints the error before it. */
function withLoadError(found: Found, lines: OutputLine[], at: number): Found {
  if (!found.path || !found.titles[0]?.endsWith(found.path)) return found;
  const error = lines.slice(0, at).findLast(({ text }) => THROWN.test(text))?.text ?? '';
  return { ...found, titles: [], hidesTests: true, text: `${found.text}\n${error.replace(/^# /, '')}` };
}

/** `not ok 2 - later # TODO`: it is expected to fail, and does not fail the run. */
const TODO_MARK = /\s# TODO\b/i;

function nodeTap(lines: OutputLine[]): Found[] {
  return blocks(lines, /^\s*not ok \d+ (?:- )?(.*)/, /^\s*(?:ok \d|# Subtest|1\.\.\d)/).flatMap((block) => {
    const [name = ''] = block.groups;
    const isSuite = /^\s*type: 'suite'/m.test(block.text);
    const isParent = /^\s*failureType: 'subtestsFailed'/m.test(block.text);
    if (TODO_MARK.test(name) || (isSuite && isParent)) return [];
    const escaped = [...headingsAbove(lines, block.at, /^( *)# Subtest: (.*)/), name];
    const titles = escaped.map((title) => title.replace(/\\([#\\])/g, '$1'));
    const path = /^\s*location: ['"](.*):\d+:\d+['"]$/m.exec(block.text)?.[1];
    return withLoadError({ ...block, titles, path, isParent, hidesTests: isSuite }, lines, block.at);
  });
}

/** `  ✖ totals (0.7ms)` */
const SPEC_FAILURE = /^\s*✖ (?!failing tests:$)(.*?)(?: \([\d.]+ms\))?$/;

/** The spec reporter gives a test's suites in its tree, and its file in the list at the end. */
function nodeSpec(lines: OutputLine[]): Found[] {
  const tree = blocks(lines, SPEC_FAILURE, /^/)
    .filter(({ at, text }) => !lines[at - 1]?.text.startsWith('test at ') && !TODO_MARK.test(text))
    .map((mark) => ({ ...mark, titles: [...headingsAbove(lines, mark.at, /^( *)▶ (.*)/), mark.groups[0] ?? ''] }));
  // A suite is marked right after the last failure inside it.
  const depths = tree.map(({ titles }) => titles.length);
  const marks = new Set(tree.map((mark, at) => ({ ...mark, isParent: (depths[at - 1] ?? 0) > mark.titles.length })));
  const listed = blocks(lines, /^test at (.*):\d+:\d+$/, /^(?![✖⚠] (?!failing tests:))\S/).flatMap((block, _, all) => {
    const heading = lines[block.at + 1]?.text ?? '';
    // Node 26 marks a TODO test with `⚠`, whatever reason follows it.
    if (TODO_MARK.test(heading) || heading.startsWith('⚠')) return [];
    const name = SPEC_FAILURE.exec(heading)?.[1] ?? '';
    const named = [...marks].filter(({ titles }) => titles.at(-1) === name);
    const mark = named.find(({ isParent }) => !isParent) ?? named[0];
    if (mark) marks.delete(mark);
    const found = { ...block, titles: mark?.titles ?? [name], path: block.groups[0], hidesTests: mark?.isParent };
    // The list may end with a TODO test's error, which is no later step's.
    return withLoadError({ ...found, end: all.at(-1)?.end ?? block.end }, lines, mark?.at ?? block.at);
  });
  return listed.length ? [...listed, ...[...marks].filter(({ isParent }) => isParent)] : [];
}

export const nodeFailures = (lines: OutputLine[]): Found[] => [...nodeTap(lines), ...nodeSpec(lines)];

/** ` FAIL  |api| a.test.ts > cart > totals`, and for a whole file ` FAIL  a.test.ts [ a.test.ts ]` */
const VITEST_FAILURE = /^ FAIL {2}(?:\|(.+?)\| | (.+?) {2})?(.+?\.\w+)(?: > (.+)| \[ .+ \])$/;

export function vitestFailures(lines: OutputLine[]): Found[] {
  const sections = blocks(lines, /^⎯+ Failed (Suites|Tests) \d/, /^(?!)/);
  return blocks(lines, VITEST_FAILURE, /^⎯|^ Test Files /).map((block, at, all) => {
    const [project, colouredProject, path, name] = block.groups;
    const isSuite = sections.findLast((section) => section.at < block.at)?.groups[0] === 'Suites';
    // Tests with the same error are listed together, above it.
    const error = all.slice(at).find(({ text }) => text.includes('\n'))?.text ?? '';
    const text = block.text.includes('\n') ? block.text : error.replace(/.*/, () => block.text);
    return { ...block, text, path, unit: project ?? colouredProject, titles: name ? [name] : [], hidesTests: isSuite };
  });
}

/** `FAIL api src/a.test.js (5.2 s)`, where `api` is a project's name */
const JEST_FILE = /^ ?FAIL +(?:([^\s/]+) +)?(\S.*?\.\w+)(?: \(.*\))? *$/;

export function jestFailures(lines: OutputLine[]): Found[] {
  const repeats = blocks(lines, /^Summary of all failing tests/, /^Test Suites: /);
  const files = blocks(lines, JEST_FILE, /^ ?PASS |^Test Suites: |^Summary of all failing tests/);
  return files
    .filter(({ at }) => !repeats.some((repeat) => repeat.at < at && at < repeat.end))
    .flatMap(({ groups: [unit, path], at, end }) =>
      blocks(lines.slice(at, end), /^ {2}● (?!Console$)(.+)/, /^\S/).map((block) => {
        const [name = ''] = block.groups;
        const hidesTests = name === 'Test suite failed to run';
        return { ...block, at, end, unit, path, hidesTests, titles: hidesTests ? [] : name.split(' › ') };
      }),
    );
}

/** `  1) cart`, and below it `       totals:`. In the tree above, a failure has the number but no colon. */
const MOCHA_TITLES = /^ {2}\d+\) (.*(?:\n {7,}\S.*)*):\n/;

export function mochaFailures(lines: OutputLine[]): Found[] {
  return blocks(lines, /^ {2}\d+\) /, /^\S|^ {2}\d+ passing/).flatMap((block) => {
    const titles = MOCHA_TITLES.exec(block.text)?.[1]?.split(/\n +/);
    return titles ? { ...block, titles, hidesTests: /^"(?:before|after) \w+" hook/.test(titles.at(-1) ?? '') } : [];
  });
}

/** `FAILED tests/test_a.py::TestA::test_x[a - b] - assert 1 == 2`, `ERROR tests/test_a.py`, `SUBFAILED(i=1) …` */
const PYTEST_FAILURE =
  /^(?:FAILED|ERROR|SUBFAILED(.+?)) (\S[^:]*?\.py|\S+?(?=::))(?:::([^\s[]+(?:\[.*?\])?))?(?: - .*)?$/;

/** pytest names a failure in its summary, and explains it in an earlier section: `____ TestA.test_x ____`. */
export function pytestFailures(lines: OutputLine[]): Found[] {
  const sections = blocks(lines, /^_+ (.*[^_ ].*) _+$/, /^===/);
  return blocks(lines, PYTEST_FAILURE, /^/).map((block) => {
    const [subtest, path = '', name] = block.groups;
    const title = [name?.replaceAll('::', '.') ?? `collecting ${path}`, subtest].join(' ').trim();
    const named = sections.filter(({ groups }) => ` ${groups[0]}`.endsWith(` ${title}`));
    const section = named.find(({ text }) => text.includes(path)) ?? named[0];
    const titles = [name ?? [], subtest ?? []].flat();
    return { ...block, path, titles, hidesTests: !name, text: `${block.text}\n${section?.text ?? ''}` };
  });
}

/** `FAIL: test_x (test_a.TestA.test_x) (i=1)`. Before Python 3.11 the bracket ends at the class. */
const UNITTEST_FAILURE = /^(?:FAIL|ERROR|UNEXPECTED SUCCESS): (\S+) \(([\w.]+)\)(.*)/;

export function unittestFailures(lines: OutputLine[]): Found[] {
  return blocks(lines, UNITTEST_FAILURE, /^={70}|^Ran \d/).map((block) => {
    const [method = '', owner = '', subtest] = block.groups;
    const name = owner.endsWith(`.${method}`) ? owner : `${owner}.${method}`;
    return { ...block, titles: [name + subtest], hidesTests: /\._FailedTest\.|\.setUp(?:Class|Module)$/.test(name) };
  });
}

/** After a package's output: `FAIL	example.com/shop/api	0.03s` */
export const GO_RESULT = /^(FAIL|ok) *\t(\S+)/;

export function goFailures(lines: OutputLine[]): Found[] {
  const buildErrors = blocks(lines, /^(\S+\.go):\d+:\d+: /, /^\S/);
  return blocks(lines, GO_RESULT, /^/).flatMap((result, at, all): Found[] => {
    const [verdict, unit] = result.groups;
    if (verdict === 'ok') return [];
    const own = lines.slice(all[at - 1]?.end ?? 0, result.at);
    // With -v, what a test logs comes before its verdict.
    const logs = blocks(own, /^=== (?:RUN|CONT|NAME) +(\S+)/, /^\s*--- |^=== /).filter(({ text }) =>
      text.includes('\n'),
    );
    const tests = blocks(own, /^\s*--- FAIL: (\S+)/, /^\s*--- |^=== |^FAIL$/).map((block, index, failed) => {
      const [name = ''] = block.groups;
      const { text } = logs.find(({ groups }) => groups[0] === name) ?? block;
      const isParent = !text.includes('\n') && failed[index + 1]?.groups[0]?.startsWith(`${name}/`);
      return { ...result, text, unit, titles: [name], isParent };
    });
    // A package that ran to its end prints `FAIL` alone. After a panic or `log.Fatal` it does not.
    if (tests.length && own.some(({ text }) => text === 'FAIL')) return tests;
    const errors = result.text.endsWith('failed]') ? buildErrors : [];
    const heading = lines.findIndex(({ text }) => `${text} `.startsWith(`# ${unit} `));
    const error = errors.find((each) => each.at > heading);
    const text = [result, ...(error ? [error] : own)].map((each) => each.text).join('\n');
    return [...tests, { ...result, text, unit, path: error?.groups[0], titles: [], hidesTests: true }];
  });
}

/** The nth target that fails is named by the nth `to rerun pass`, which is on the other stream and may come at any point. */
export function cargoFailures(lines: OutputLine[]): Found[] {
  const targets = blocks(lines, /^error: \w+ failed, to rerun pass [`'](.+)[`']/, /^/);
  return blocks(lines, /^test result: FAILED/, /^/).flatMap((result, at, all) => {
    const own = lines.slice(all[at - 1]?.end ?? 0, result.at);
    const outputs = blocks(own, /^---- (.+) stdout ----$/, /^failures:$/);
    const list = own.slice(own.findLastIndex(({ text }) => text === 'failures:'));
    return blocks(list, /^ {4}(\S.*)/, /^/).map(({ groups: [name = ''] }) => ({
      ...result,
      text: outputs.find(({ groups }) => groups[0] === name)?.text ?? '',
      unit: targets[at]?.groups[0],
      titles: [name.replace(/ ?\(line \d+\)/, '')],
    }));
  });
}
