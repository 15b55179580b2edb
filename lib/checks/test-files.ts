// Which files are tests, by their paths.
import { posix } from 'node:path';

/** `tests/test_login.py`, `login_test.py` */
export const PYTEST_FILE = /(^|\/)(test_[^/]*|[^/]*_test)\.py$/;

/** For each language, the files from which a runner collects tests. */
const TEST_FILES = [
  /(?:(?:^|[/._-])(?:test|spec|cy)|(?:^|\/)(?:(?:tests?|__tests__|specs?|e2e)\/.*|test-[^/]*))\.[cm]?[jt]sx?$/,
  PYTEST_FILE,
  /(?:^|\/)test\w*\.py$/,
  /_test\.go$/,
  /(?:(?:^|\/)Test\w*|Tests?|TestCase|IT)\.java$/,
  /(?:_spec|_test|(?:^|\/)test_[^/]*|(?:^|\/)spec_(?!helper)[^/]*)\.rb$/,
  /\.bats$|(?:^|[/._-])tests?(?:[/._-].*)?\.(?:sh|bash)$/,
];

/** `login.test.skip.js`, which has been renamed so that no runner finds it */
const SET_ASIDE = /\.(?:disabled|skip|skipped|bak)\.\w+$/;

/** Any Rust file may have tests, beside its code. */
export const mayHaveTests = (path: string): boolean =>
  !SET_ASIDE.test(path) && (path.endsWith('.rs') || TEST_FILES.some((pattern) => pattern.test(path)));

export const TEST_FOLDERS = [
  'test',
  'tests',
  '__tests__',
  'spec',
  'e2e',
  'testdata',
  'fixtures',
  '__fixtures__',
  '__mocks__',
];

/** A test, or what goes with one: `tests/data.json`, `a.test.js.snap`, `conftest.py` */
export function belongsToTests(path: string): boolean {
  const inTestFolder = posix
    .dirname(path)
    .split('/')
    .some((folder) => TEST_FOLDERS.includes(folder));
  const isSupport = /(?:^|\/)(?:__snapshots__\/|conftest\.py$)|\.snap$/.test(path);
  return inTestFolder || isSupport || TEST_FILES.some((pattern) => pattern.test(path));
}

/** The usual ones as globs, for a setting that a person reads. */
export const TEST_GLOBS = [
  `**/{${TEST_FOLDERS.join(',')}}/**`,
  '*[._]{test,spec}.*',
  '{test_*.py,tests.py,conftest.py,*.test-d.ts}',
  '**/{__snapshots__,snapshots}/**',
  '*.snap',
  '**/*.{test,tests,specs,UnitTests,IntegrationTests}/**',
  '**/*Tests/**/*Tests.*',
  '**/src/{androidTest,commonTest,jvmTest,integrationTest,testFixtures}/**',
  '**/{integration_test,test_driver,step_definitions}/**',
  '*.feature',
];

/** Xcode's `ShopTests/`, by name: companions ignore case, so a pattern for it would also match `contests/`. */
export function namedTestFolders(files: string[]): string[] {
  const names = files.flatMap((file) => /(?:^|\/)([\w .-]+Tests)\//.exec(file)?.[1] ?? []);
  return [...new Set(names)].map((name) => `**/${name}/**`);
}

/** `src/login.ts`, `login.test.ts`, `test_login.py` and `LoginTest.java` are all about `login`. */
export function subjectOf(path: string): string {
  const stem = posix.basename(path).replace(/\..*/, '');
  if (/^(?:index|mod|__init__)$/.test(stem)) return posix.basename(posix.dirname(path)).toLowerCase();
  return stem.replace(/^test[_-]|[_-](?:test|spec)$|Tests?$/, '').toLowerCase();
}
