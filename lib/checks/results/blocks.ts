// Cuts a test runner's output into one block for each failure.

import { clip } from '../../files/format.ts';
import type { OutputLine } from './output-paths.ts';

export interface TestBlock {
  name: string;
  /** All that the runner says about it. */
  text: string;
  folder?: string;
  /** The vitest project that it belongs to. */
  project?: string;
}

/** `api/handler.go:2:13: undefined: x`. Its path counts from the top, whichever package is named next. */
const GO_BUILD_ERROR = /^\S+\.go:\d+:\d+: /;
/** `FAILED tests/test_a.py::TestA::test_x - assert 1 == 2`, `ERROR tests/test_a.py` */
const PYTEST_SUMMARY = /^(?:FAILED|ERROR) (\S+\.py)(?:::(.+?))?(?: - .*)?$/;
/** `_____ TestA.test_x _____`, `___ ERROR collecting tests/test_a.py ___` */
const PYTEST_TITLE = /^_+ (.*[^_ ].*) _+$/;
/** `FAIL a.test.ts` (jest, vitest), and with a project's name `FAIL |api| a.test.ts` */
const FAILED_FILE = /^\s*FAIL +(?:\|?([^\s|]+)\|? +)?\S+\.\w+/;

/** Also `not ok 3` (TAP), `test at a.js:1:1` (node), `--- FAIL: TestA` (go), `thread 'a' panicked` (cargo). */
const STARTS = [/^\s*not ok \d+|^test at |^--- FAIL:|^thread '.*panicked/, FAILED_FILE, PYTEST_SUMMARY, GO_BUILD_ERROR];
/** Lines that are no longer about that failure: the next test, or the totals. */
const ENDS = [
  /^\s*ok \d+|^\s*(?:PASS|ok)\s|^\s*# (?:Subtest|tests)|^=== RUN|^FAIL(?:\t|$)/,
  /^npm (?:error|ERR!)|^\s*Test (?:Suites:|Files )|^!!!|^\d+ (?:failed|errors?)\b/,
];

/** `not ok 3 -`, `✖` and `(1.2ms)` */
const AROUND_TEST_NAME = /^\s*(not ok \d+ -|✖)|\([\d.]+m?s\)/g;
/** `not ok 2 - later # TODO`: it is expected to fail, and does not fail the run. */
const TODO_MARK = /\s# TODO\b/i;

/** pytest names a failure in its summary, and explains it in an earlier section. */
function pytestSection(lines: OutputLine[], file: string, test: string | undefined): string {
  const title = test?.replaceAll('::', '.') ?? `collecting ${file}`;
  const sections = lines.flatMap(({ text }, start) => {
    if (!` ${PYTEST_TITLE.exec(text)?.[1]}`.endsWith(` ${title}`)) return [];
    const rest = lines.slice(start + 1).map((line) => line.text);
    const end = rest.findIndex((line) => PYTEST_TITLE.test(line) || line.startsWith('==='));
    return rest.slice(0, end === -1 ? undefined : end).join('\n');
  });
  return sections.find((section) => section.includes(file)) ?? sections[0] ?? '';
}

function blockOf(own: OutputLine[], all: OutputLine[]): TestBlock {
  const texts = own.map(({ text }) => text);
  const [first = '', second = ''] = texts;
  const [, pytestFile, pytestName] = PYTEST_SUMMARY.exec(first) ?? [];
  return {
    name: (first.startsWith('test at') ? second : first).replace(AROUND_TEST_NAME, '').trim(),
    text: [...texts, ...(pytestFile ? [pytestSection(all, pytestFile, pytestName)] : [])].join('\n'),
    folder: GO_BUILD_ERROR.test(first) ? undefined : own[0]?.folder,
    project: FAILED_FILE.exec(first)?.[1],
  };
}

export function testBlocks(lines: OutputLine[]): TestBlock[] {
  const groups: OutputLine[][] = [];
  let isOpen = false;
  for (const line of lines) {
    const matches = (pattern: RegExp): boolean => pattern.test(line.text);
    if (STARTS.some(matches)) {
      groups.push([]);
      isOpen = true;
    } else if (ENDS.some(matches)) isOpen = false;
    if (isOpen) groups.at(-1)?.push(line);
  }
  return groups
    .map((group) => blockOf(group, lines))
    .filter(({ name, text }) => !text.includes("'subtestsFailed'") && !TODO_MARK.test(name));
}

const MOST_DETAIL_LINES = 20;
/** `E   assert 1 == 2`, `>   assert f() == 2` */
const PYTEST_POINT = /^[E>] {3}/;
/** What says nothing about the fault: rules, stack frames, TAP's own keys, jest's list of tests, the code around. */
const NOISE = [
  /^[\s.⎯^|{}-]*$|^⎯/,
  /^\s*at |\(node:|\(<anonymous>\)/,
  /^\s*(?:duration_ms|type|location|failureType|code|name|stack|generatedMessage):/,
  /^\s*[✓✕✎○] |^\s*\d+ ?\|/,
];

/** The failed assertion: what was expected, and what came. */
export function detailOf({ name, text }: TestBlock): string | undefined {
  const lines = text.split('\n').slice(text.startsWith('test at') ? 2 : 1);
  const pointed = PYTEST_SUMMARY.test(name) ? lines.filter((line) => PYTEST_POINT.test(line)) : [];
  const telling = pointed.length ? pointed : lines.filter((line) => !NOISE.some((noise) => noise.test(line)));
  const shown = telling.slice(0, MOST_DETAIL_LINES).map((line) => clip(line.trim(), 200));
  return shown.join('\n') || undefined;
}
