// Test files whose tests cannot be followed. Unknown is not clean.
import { mayHaveTests } from '../checks/test-files.ts';
import { keyOf, oldAndNew } from './changed-checks.ts';
import { languageOf } from './languages.ts';
import { type ChangedFile, caveatAt, type DiffCaveat, surplus } from './source.ts';

/** Code that has no row in `languages.ts`. Its deletion can explain a deleted test. */
export const OTHER_CODE =
  /\.(?:vue|svelte|astro|erb|kt|scala|groovy|pyx|c|cc|cpp|cs|fs|m|swift|dart|php|exs?|erl|hs|ml|clj|lua|jl|[rR]|pl|t|zig|sql)$/;
/** `half_test.dart`, `test_half.c`, `HalfTests.cs`, `half.feature` */
const TEST_NAME = /(?:(?:[._-](?:test|spec)s?|[a-z\d](?:Test|Spec)s?|(?:^|\/)test[_-][^/]*)\.\w+|\.feature)$/;
const DATA =
  /\.(?:json\w?|ya?ml|toml|ini|cfg|env|md|rst|txt|log|xml|csv|html|s?css|svg|png|jpe?g|gif|pdf|zip|gz|\w+proj)$/;

export const isOtherTest = (path: string): boolean =>
  !languageOf(path) &&
  ((TEST_NAME.test(path) && !DATA.test(path)) || (OTHER_CODE.test(path) && /(?:^|\/)(?:tests?|spec|t)\//i.test(path)));

export function unreadTests(files: ChangedFile[]): DiffCaveat[] {
  const others = files.filter(({ path }) => isOtherTest(path));
  const linesOf = (side: 'before' | 'after') =>
    others.flatMap(({ path, [side]: content = '' }) =>
      content.split('\n').map((text, at) => ({ path, line: at + 1, text, key: keyOf(text) })),
    );
  const [before, after] = [linesOf('before'), linesOf('after')];
  const firstInEach = (lines: typeof before, known: typeof before) =>
    new Map(
      surplus(lines, known, ({ key }) => key)
        .filter(({ key }) => key)
        .reverse()
        .map((each) => [each.path, each]),
    );
  const gained = firstInEach(after, before);
  const tooLarge = files.filter(({ path, isTooLarge }) => isTooLarge && (mayHaveTests(path) || isOtherTest(path)));
  return [
    ...[...firstInEach(before, after).values()]
      .reverse()
      .map(({ path, line, text }) =>
        caveatAt(
          'tests-changed',
          path,
          line,
          `a test file that is only compared by line changed: ${oldAndNew(text, gained.get(path)?.text)}`,
        ),
      ),
    ...tooLarge.map(({ path }) => caveatAt('tests-changed', path, 1, 'a changed test file is too large to read')),
  ];
}
