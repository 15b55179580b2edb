// The test runners whose default output is read.
import type { OutputLine } from './blocks.ts';
import * as find from './find-failures.ts';

export interface Runner {
  name: string;
  /** A step of a script that starts it. */
  command: RegExp;
  failures: (lines: OutputLine[]) => find.Found[];
  /** A line of its totals. */
  totals: RegExp;
  /** It prints totals for each package, and not once for each run. */
  totalsRepeat?: boolean;
  /** Its own counts of failures, which are added up. */
  counts?: RegExp;
  /** Says from the output why the failures that it names are not all that is wrong. */
  doubt?: (output: string) => string | false;
  /** A flag that makes it stop at a failure, and leaves no trace in the output. */
  stopFlag?: RegExp;
}

const stoppedEarly = (why: string): string => `the run stopped early (${why})`;

/** `1 failed | 2 passed (4)` and `1 failed, 1 of 2 total`: the parts are fewer than the whole. */
function leavesSomeOut(output: string, totals: RegExp): boolean {
  return [...output.matchAll(totals)].some(([, parts = '', whole]) => {
    const numbers = parts.match(/\d+/g) ?? [];
    return numbers.reduce((sum, number) => sum + Number(number), 0) < Number(whole);
  });
}

export const RUNNERS: Runner[] = [
  {
    name: 'node:test',
    command: /\b(?:node|tsx) (?:.* )?--test(?: |$)/,
    failures: find.nodeFailures,
    totals: /^[#ℹ] fail +\d+$/,
    counts: /(?<=^[#ℹ] (?:fail|cancelled) +)\d+$/gm,
    doubt: (output) => /^[#ℹ] Error: .* asynchronous activity/m.test(output) && 'an error was thrown outside any test',
  },
  {
    name: 'vitest',
    command: /\bvitest(?:\.mjs)?(?: |$)/,
    failures: find.vitestFailures,
    totals: /^ +Tests {2}\S/,
    counts: /(?<=^ +Tests {2})\d+(?= failed)/gm,
    doubt: (output) =>
      (/^ +Errors {2}\d+ error/m.test(output) && 'an error was thrown outside any test') ||
      (leavesSomeOut(output, /^ +(?:Tests|Test Files) {2}(.*) \((\d+)\)$/gm) && stoppedEarly('--bail, or a crash')),
    stopFlag: / --bail\b/,
  },
  {
    name: 'jest',
    command: /\b(?:jest(?:\.js)?|react-scripts test)(?: |$)/,
    failures: find.jestFailures,
    totals: /^Tests: .*\d+ total$/,
    counts: /(?<=^Tests: +)\d+(?= failed)/gm,
    doubt: (output) => leavesSomeOut(output, /^Test Suites: (.*), \d+ of (\d+) total$/gm) && stoppedEarly('--bail'),
  },
  {
    name: 'mocha',
    command: /\b_?mocha(?:\.js)?(?: |$)/,
    failures: find.mochaFailures,
    totals: /^ {2}\d+ passing \(/,
    counts: /(?<=^ {2})\d+(?= failing$)/gm,
    stopFlag: / (?:--bail|-b)(?= |$)/,
  },
  {
    name: 'pytest',
    command: /\bpytest(?: |$)/,
    failures: find.pytestFailures,
    totals: /^(?:=+ )?\d+ (?:failed|passed|skipped|errors?)\b.* in [\d.]+s/,
    counts: /(?<=^(?:=+ )?(?:\d+ [a-z ]+, )*)\d+(?= (?:failed|errors?)\b.* in [\d.]+s)/gm,
    doubt: (output) => {
      const why = /^!{3,} (.+) !{3,}$/m.exec(output)?.[1];
      return why !== undefined && stoppedEarly(why);
    },
  },
  {
    name: 'unittest',
    command: /-m unittest\b|\bmanage\.py test\b/,
    failures: find.unittestFailures,
    totals: /^FAILED \(\w.*=\d+\)$|^OK(?: \(.*=\d+\))?$/,
    counts: /(?<=^FAILED \((?:.*, )?(?:failures|errors|unexpected successes)=)\d+/gm,
    stopFlag: / (?:--failfast|-[bcv]*f[bcv]*)(?= |$)/,
  },
  {
    name: 'go',
    command: /\bgo (?:-C \S+ )?test\b/,
    failures: find.goFailures,
    totals: find.GO_RESULT,
    totalsRepeat: true,
    stopFlag: / --?failfast\b/,
  },
  {
    name: 'cargo',
    command: /\bcargo (?:\+\S+ )?test\b/,
    failures: find.cargoFailures,
    totals: /^test result: /,
    totalsRepeat: true,
    counts: /(?<=^test result: .*; )\d+(?= failed)/gm,
    doubt: (output) =>
      (/^ +process didn't exit successfully/m.test(output) && stoppedEarly('a test program crashed')) ||
      (/to rerun pass/.test(output) &&
        !/^error: \d+ targets? failed/m.test(output) &&
        stoppedEarly('cargo needs --no-fail-fast')),
  },
];
