// Follows each test through a change. What needs no guess is `tests-weakened`, and the rest is `tests-changed`.
import { mayHaveTests, subjectOf } from '../checks/test-files.ts';
import { changedCheck, gainedKeys, keyOf, oldAndNew, type Part } from './changed-checks.ts';
import { readTestFile, type Test, type TestFile } from './find-tests.ts';
import { isOtherTest, languageOf } from './languages.ts';
import { namesIn, removedNames } from './removed-code.ts';
import { type ChangedFile, calledNames, caveatAt, type DiffCaveat, surplus, wordsOf } from './source.ts';

function readSide(files: ChangedFile[], side: 'before' | 'after'): Map<string, TestFile> {
  const read = new Map<string, TestFile>();
  for (const { path, [side]: content } of files) if (content !== undefined) read.set(path, readTestFile(path, content));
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

const isOff = ({ skip }: Test): boolean => skip?.conditional === false;

const NOTHING: Part = { whole: { text: '', code: '' }, live: [] };

interface Change extends Pairing {
  before: Map<string, TestFile>;
  after: Map<string, TestFile>;
  /** The keys of the assertions and lines that running tests gained. */
  intoTests: string[];
  /** Those, and what the code around the tests gained. */
  arrived: Set<string>;
  namesRemovedCode: (text: string, path: string) => boolean;
}

/** One caveat for the tests that met one fate in one place. */
function about(kind: DiffCaveat['kind'], [first, ...others]: Test[], fate: string, line?: number): DiffCaveat[] {
  if (!first) return [];
  const name = `the test "${first.name.replace(/\s+/g, ' ').slice(0, 80)}"`;
  const what = others.length ? `${name} and ${others.length} more ${fate.replace(/^was/, 'were')}` : `${name} ${fate}`;
  return [caveatAt(kind, first.path, line ?? first.line, what)];
}

function aboutSkipped(kind: DiffCaveat['kind'], tests: Test[], fate: string): DiffCaveat[] {
  const bySkip = groupBy(tests, ({ path, skip }) => `${path}:${skip?.line}`);
  return [...bySkip.values()].flatMap((group) => about(kind, group, fate, group[0]?.skip?.line));
}

/** Assertions that went with nothing in their place: no other assertion, and no call of a helper. */
function plainLoss(before: Test, after: Test, change: Change): string | undefined {
  if (before.words.length && after.words.every((word) => /^(?:pass|return|end|do|true)$/.test(word)))
    return before.live.length || subjectsOf(before).length ? 'was emptied' : undefined;
  if (after.live.length >= before.live.length) return undefined;
  if (after.idle > before.idle) return 'has assertions that can no longer fail';
  const known = new Set(calledNames(before.code));
  if (subjectsOf(after).some((name) => !known.has(name)) || surplus(after.live, before.live, keyOf).length)
    return undefined;
  const kept = new Set(after.live.map(keyOf));
  const lost = before.live.filter(
    (text) => !kept.has(keyOf(text)) && !change.arrived.has(keyOf(text)) && !change.namesRemovedCode(text, before.path),
  );
  if (!lost.length) return undefined;
  return after.live.length ? `lost ${lost.length} of its ${before.live.length} assertions` : 'lost its assertions';
}

function keptTestCaveats(change: Change): DiffCaveat[] {
  const skipped: Test[] = [];
  const caveats = change.pairs.flatMap(([before, after]) => {
    if (isOff(before)) return [];
    if (after.skip && (!before.skip || isOff(after))) {
      skipped.push(after);
      return [];
    }
    const loss = plainLoss(before, after, change);
    if (loss) return about('tests-weakened', [after], loss);
    const [condition] = surplus(after.conditions, before.conditions, keyOf);
    if (condition) return about('tests-changed', [after], `is skipped on a new condition: \`${condition}\``);
    const altered = changedCheck(before, after, change.arrived);
    return altered ? about('tests-changed', [after], `changed: ${altered}`) : [];
  });
  return [...caveats, ...aboutSkipped('tests-weakened', skipped, 'was skipped')];
}

/**
 * Whether another test took the place of one that is gone: a twin, one that took over its assertions or all its values,
 * or a new one that calls something that it called and is in its file, or anywhere if the file is gone too.
 */
function heirFinder({ pairs, added, after, intoTests }: Change): (test: Test) => boolean {
  const valuesIn = (key: string): string[] => key.match(/"[^"]*"|\b\d\w*/g) ?? [];
  const taken = new Set([...intoTests, ...intoTests.flatMap(valuesIn)]);
  const areTaken = (keys: string[]): boolean => keys.length > 0 && keys.every((key) => taken.has(key));
  const twins = new Set(pairs.flatMap(([, test]) => (test.skip ? [] : keyOf(test.text))));
  const heirs = [...added].filter((test) => !isOff(test) && (test.live.length || subjectsOf(test).length));
  const calls = new Set(
    heirs.flatMap((test) => ['', ...subjectsOf(test)].flatMap((name) => [`${test.path}\n${name}`, `\n${name}`])),
  );
  return (test) => {
    const key = keyOf(test.text);
    if (twins.has(key) || areTaken(test.live.map(keyOf)) || areTaken(valuesIn(key))) return true;
    const place = after.has(test.path) ? test.path : '';
    const subjects = subjectsOf(test);
    return (subjects.length ? subjects : ['']).some((name) => calls.has(`${place}\n${name}`));
  };
}

function goneTestCaveats(change: Change): DiffCaveat[] {
  // A parent that only groups its subtests checks nothing itself.
  const gone = [...change.gone].filter((test) => test.live.length || !test.hasSubtests);
  if (!gone.length) return [];
  const hasHeir = heirFinder(change);
  const isPlain = (test: Test): boolean => {
    if (isOff(test) || !test.words.length) return false;
    const firstLine = keyOf(test.firstLine);
    if (change.after.get(test.path)?.comments.has(firstLine) && !change.before.get(test.path)?.comments.has(firstLine))
      return true;
    return !hasHeir(test) && !change.namesRemovedCode(`${test.name}\n${test.whole.text}`, test.path);
  };
  // The tests of a file that is gone share a caveat.
  const placeOf = (test: Test): string => (change.after.has(test.path) ? `${test.path}:${test.line}` : test.path);
  return [...groupBy(gone, placeOf).values()].flatMap((tests) => {
    const honest = tests.filter((test) => !isPlain(test));
    const old = honest.length === 1 && honest[0]?.live[0];
    return [
      ...about('tests-weakened', tests.filter(isPlain), 'was deleted or hidden from the runner'),
      ...about('tests-changed', honest, `was removed or replaced${old ? `: ${oldAndNew(old)}` : ''}`),
    ];
  });
}

/** `runCase(t, row)` and `result.unwrap()` can fail a test, although neither is spelt as an assertion. */
const MAY_ASSERT = /assert|expect|check|should|verif|test|valid|unwrap|\?;|throw|raise|reject|\bdone\b|\bt\b/i;

function newTestCaveats({ added, after }: Change): DiffCaveat[] {
  const helpers = new Set(
    [...after.values()].flatMap(({ rest }) => (rest.live.length ? wordsOf(rest.whole.code) : [])),
  );
  const assertsNothing = (test: Test): boolean =>
    !(isOff(test) || test.live.length || test.hasSubtests) &&
    (test.idle > 0 || !(MAY_ASSERT.test(test.code) || subjectsOf(test).some((name) => helpers.has(name))));
  return [
    ...aboutSkipped('tests-changed', [...added].filter(isOff), 'was added, but skipped'),
    ...[...added]
      .filter(assertsNothing)
      .flatMap((test) => about('tests-changed', [test], 'is new and asserts nothing')),
  ];
}

/** Shared tables, helpers that assert, and tests that are declared in a way we do not know, such as by a macro. */
function restCaveats({ before, after, arrived }: Change): DiffCaveat[] {
  return [...before.values()].flatMap(({ path, rest, tests }) => {
    const now = after.get(path)?.rest ?? (tests.length ? rest : NOTHING);
    const altered = changedCheck(rest, now, arrived);
    const what = languageOf(path) ? 'changed outside its tests' : 'a test file that is only compared by line changed';
    return altered ? [caveatAt('tests-changed', path, 1, `${what}: ${altered}`)] : [];
  });
}

export function weakenedTests(files: ChangedFile[]): DiffCaveat[] {
  const testFiles = files.filter(({ path }) => mayHaveTests(path) || isOtherTest(path));
  const before = readSide(testFiles, 'before');
  const after = readSide(testFiles, 'after');
  const testsOf = (side: Map<string, TestFile>): Test[] => [...side.values()].flatMap(({ tests }) => tests);
  const pairing = pairTests(testsOf(before), testsOf(after));
  const isProduct = ({ path }: ChangedFile): boolean => !mayHaveTests(path) || /(?:^|\/)src\/.*\.rs$/.test(path);
  let removed: Set<string> | undefined;
  const namesRemovedCode = (text: string, path: string): boolean => {
    removed ??= removedNames(files.filter(isProduct));
    return [`${subjectOf(path)}/`, ...namesIn(text)].some((name) => removed?.has(name));
  };
  const intoTests = [...pairing.pairs, ...[...pairing.added].map((test) => [NOTHING, test] as const)].flatMap(
    ([old, now]) => (isOff(now) ? [] : gainedKeys(old, now)),
  );
  const aroundTests = [...after].flatMap(([path, { rest }]) => gainedKeys(before.get(path)?.rest ?? NOTHING, rest));
  const arrived = new Set([...intoTests, ...aroundTests]);
  const change: Change = { ...pairing, before, after, intoTests, arrived, namesRemovedCode };
  return [keptTestCaveats, goneTestCaveats, newTestCaveats, restCaveats].flatMap((find) => find(change));
}
