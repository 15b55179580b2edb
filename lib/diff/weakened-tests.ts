// Follows each test that was there through a change. Where it cannot tell a shortcut from honest work, it says nothing.
import { mayHaveTests } from '../checks/test-files.ts';
import { readTestFile, type Test, type TestFile } from './find-tests.ts';
import { languageOf } from './languages.ts';
import { type RemovedCode, removedCode, usesRemovedCode, wentWithItsCode } from './removed-code.ts';
import {
  type ChangedFile,
  calledNames,
  caveatAt,
  type DiffCaveat,
  matchesOf,
  statementEnd,
  surplus,
  wordsOf,
} from './source.ts';

const keyOf = (text: string): string => wordsOf(text).join(' ');

function readSide(files: ChangedFile[], side: 'before' | 'after'): Map<string, TestFile> {
  const read = new Map<string, TestFile>();
  for (const { path, [side]: content } of files) {
    const language = languageOf(path);
    if (language && content !== undefined) read.set(path, readTestFile(path, content, language));
  }
  return read;
}

function groupBy(tests: Iterable<Test>, key: (test: Test) => string): Map<string, Test[]> {
  const groups = new Map<string, Test[]>();
  for (const test of tests) {
    const group = groups.get(key(test)) ?? [];
    group.push(test);
    groups.set(key(test), group);
  }
  return groups;
}

/** Ways to know a test again, the surest first: untouched, edited, moved, renamed. */
const IDENTITIES: ((test: Test) => string)[] = [
  ({ path, fullName, words }) => `${path}\n${fullName}\n${words}`,
  ({ name, words }) => `${name}\n${words}`,
  ({ path, fullName }) => `${path}\n${fullName}`,
  ({ words }) => `${words}`,
  ({ path, name }) => `${path}\n${name}`,
  ({ name }) => name,
];

interface Pairing {
  pairs: [before: Test, after: Test][];
  gone: Set<Test>;
  added: Set<Test>;
}

function pairTests(before: Test[], after: Test[]): Pairing {
  const pairing: Pairing = { pairs: [], gone: new Set(before), added: new Set(after) };
  for (const identity of IDENTITIES) {
    const candidates = groupBy(pairing.added, identity);
    for (const test of pairing.gone) {
      const twin = identity(test) ? candidates.get(identity(test))?.shift() : undefined;
      if (!twin) continue;
      pairing.pairs.push([test, twin]);
      pairing.gone.delete(test);
      pairing.added.delete(twin);
    }
  }
  return pairing;
}

/** Calls that are neither the code under test nor a helper that could assert. */
const PLAIN_CALL =
  /^(?:assert(?:_?(?:eq|equals?|true|false|that))?|expect|to[A-Z]\w*|ok|eq|\w*equal|log\w*|print\w*|warn|error\w*|fatal\w*|if|for|catch|suppress|function|async|skip\w*)$/i;
const subjectsOf = (test: Test): string[] => calledNames(test.code).filter((name) => !PLAIN_CALL.test(name));

/** What a change did to the test files as a whole. */
interface Context {
  before: Map<string, TestFile>;
  after: Map<string, TestFile>;
  /** New tests that run and assert. */
  added: Test[];
  /** The words on the lines that test files gained. */
  freshWords: Set<string>;
  /** The assertions that tests make less often than before. */
  madeLess: Set<string>;
  /** Those that test files hold less often, counting their hooks and helpers. */
  writtenLess: Set<string>;
  removed: () => RemovedCode;
}

function freshWordsIn(before: Map<string, TestFile>, after: Map<string, TestFile>): Set<string> {
  const linesOf = (files: Map<string, TestFile>): string[] =>
    [...files.values()].flatMap(({ text }) => text.split('\n').map(keyOf));
  return new Set(surplus(linesOf(after), linesOf(before), String).flatMap((line) => line.split(' ')));
}

/** The numbers and the words in strings: what a table of cases would take over. */
const valuesOf = (text: string): string[] => (text.match(/"[^"\n]*"|'[^'\n]*'|-?\b\d[\w.]*/g) ?? []).flatMap(wordsOf);

function shareIn(words: string[], known: Set<string>): number {
  return words.length ? words.filter((word) => known.has(word)).length / words.length : 0;
}

/** With more new tests than this, comparing each with each would be slow. */
const MOST_TO_COMPARE = 300;

/** Rewritten under a new name, split, or folded into a table or another test. */
function livesOn(test: Test, context: Context): boolean {
  if (shareIn(valuesOf(test.text), context.freshWords) >= 0.8) return true;
  if (test.live.length && test.live.every((assertion) => !context.madeLess.has(keyOf(assertion)))) return true;
  const fileIsGone = !context.after.has(test.path);
  const subjects = subjectsOf(test);
  const replaces = (other: Test): boolean => {
    const isNear = other.path === test.path || (fileIsGone && !context.before.has(other.path));
    const needed = isNear ? 0.5 : 0.8;
    const sameSubject = isNear && shareIn(subjects, new Set(subjectsOf(other))) >= needed;
    return sameSubject || ((isNear || subjects.length > 0) && shareIn(test.words, new Set(other.words)) >= 0.8);
  };
  const isTwin = (other: Test): boolean => !other.skip && `${other.words}` === `${test.words}`;
  const candidates =
    context.added.length > MOST_TO_COMPARE ? context.added.filter(({ path }) => path === test.path) : context.added;
  return candidates.some(replaces) || (context.after.get(test.path)?.tests.some(isTwin) ?? false);
}

function lostAssertions(before: Test, after: Test, context: Context): string | undefined {
  if (before.words.length && !after.words.some((word) => !/^(?:pass|return|end|do|true)$/.test(word)))
    return before.live.length || subjectsOf(before).length ? 'was emptied' : undefined;
  if (after.live.length >= before.live.length) return undefined;
  if (after.idle > before.idle) return 'has assertions that can no longer fail';
  const known = new Set(calledNames(before.code));
  const callsNewHelper = subjectsOf(after).some((name) => !known.has(name));
  const assertsAnew = surplus(after.live, before.live, keyOf).length > 0;
  if (callsNewHelper || assertsAnew) return undefined;
  const lost = surplus(before.live, after.live, keyOf).filter((assertion) => {
    const inNewTest = context.added.length > 0 && shareIn(valuesOf(assertion), context.freshWords) === 1;
    const moved = inNewTest || !context.writtenLess.has(keyOf(assertion));
    return !moved && !usesRemovedCode(assertion, context.removed());
  });
  if (!lost.length) return undefined;
  return after.live.length ? `lost ${lost.length} of its ${before.live.length} assertions` : 'lost its assertions';
}

const weakened = (path: string, line: number, what: string): DiffCaveat => caveatAt('tests-weakened', path, line, what);
const named = ({ name }: Test): string => `the test "${name.replace(/\s+/g, ' ').slice(0, 80)}"`;
const isOff = ({ skip }: Test): boolean => skip?.conditional === false;

function changedTestCaveats({ pairs }: Pairing, context: Context): DiffCaveat[] {
  const caveats: DiffCaveat[] = [];
  const skipped: Test[] = [];
  for (const [before, after] of pairs) {
    if (isOff(before)) continue;
    if (after.skip && (!before.skip || isOff(after))) {
      skipped.push(after);
      continue;
    }
    const loss = lostAssertions(before, after, context);
    if (loss) caveats.push(weakened(after.path, after.line, `${named(after)} ${loss}`));
  }
  for (const tests of groupBy(skipped, ({ path, skip }) => `${path}:${skip?.line}`).values())
    caveats.push(...aboutAll(tests, tests[0]?.skip?.line, 'skipped'));
  return caveats;
}

/** One caveat for the tests that met one fate in one place. */
function aboutAll([first, ...others]: Test[], line: number | undefined, fate: string): DiffCaveat[] {
  if (!first) return [];
  const subject = others.length ? `${named(first)} and ${others.length} more were` : `${named(first)} was`;
  return [weakened(first.path, line ?? first.line, `${subject} ${fate}`)];
}

function goneTestCaveats({ gone }: Pairing, context: Context): DiffCaveat[] {
  const lost = [...gone].filter((test) => {
    const file = context.before.get(test.path);
    const checkedNothing = !test.words.length || (test.hasSubtests && !test.live.length);
    if (!file || isOff(test) || checkedNothing || livesOn(test, context)) return false;
    return !wentWithItsCode(test, file, !context.after.has(test.path), context.removed());
  });
  const byFile = groupBy(lost, ({ path }) => path);
  return [...byFile.values()].flatMap((tests) => aboutAll(tests, undefined, 'deleted or hidden from the runner'));
}

function focusCaveats({ before, after }: Context): DiffCaveat[] {
  const marksOf = (files: Map<string, TestFile>) =>
    [...files.values()].flatMap(({ path, focusMarks }) => focusMarks.map((mark) => ({ path, ...mark })));
  const inPlace = ({ path, text }: { path: string; text: string }): string => `${path}\n${text}`;
  const arrived = surplus(marksOf(after), marksOf(before), inPlace);
  const left = surplus(marksOf(before), marksOf(after), inPlace);
  return surplus(arrived, left, ({ text }) => text).map(({ path, line }) =>
    weakened(path, line, 'a focus mark was added, so other tests do not run'),
  );
}

const madeIn = ({ tests }: TestFile): string[] => tests.filter((test) => !isOff(test)).flatMap(({ live }) => live);
const writtenIn = ({ code, text, language }: TestFile): string[] =>
  matchesOf(code, language.assertion).map(({ index }) => text.slice(index, statementEnd(code, index)));

export function weakenedTests(files: ChangedFile[]): DiffCaveat[] {
  const testFiles = files.filter(({ path }) => mayHaveTests(path));
  const before = readSide(testFiles, 'before');
  const after = readSide(testFiles, 'after');
  const testsOf = (side: Map<string, TestFile>): Test[] => [...side.values()].flatMap(({ tests }) => tests);
  const pairing = pairTests(testsOf(before), testsOf(after));
  const isProduct = ({ path }: ChangedFile): boolean => !mayHaveTests(path) || /(?:^|\/)src\/.*\.rs$/.test(path);
  const fewer = (list: (file: TestFile) => string[]): Set<string> => {
    const keysOf = (side: Map<string, TestFile>): string[] => [...side.values()].flatMap(list).map(keyOf);
    return new Set(surplus(keysOf(before), keysOf(after), String));
  };
  let removed: RemovedCode | undefined;
  const context: Context = {
    before,
    after,
    added: [...pairing.added].filter((test) => !isOff(test) && (test.live.length > 0 || subjectsOf(test).length > 0)),
    freshWords: freshWordsIn(before, after),
    madeLess: fewer(madeIn),
    writtenLess: fewer(writtenIn),
    removed: () => (removed ??= removedCode(files.filter(isProduct))),
  };
  return [...changedTestCaveats(pairing, context), ...goneTestCaveats(pairing, context), ...focusCaveats(context)];
}
