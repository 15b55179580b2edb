import { mayHaveTests } from '../checks/test-files.ts';
import { isOtherTest, languageOf, NOT_OWN_CODE, OTHER_CODE } from './languages.ts';
import { excludedTests, RUNNER_SETTINGS } from './runner-settings.ts';
import { type ChangedFile, caveatAt, type DiffCaveat } from './source.ts';
import { addedMarks } from './suppressions.ts';
import { type ReadFile, SCRIPT_FILE, weakenedScripts } from './weakened-scripts.ts';
import { weakenedTests } from './weakened-tests.ts';

export function couldMatter(path: string): boolean {
  if (NOT_OWN_CODE.test(path)) return false;
  if (isOtherTest(path)) return true;
  return languageOf(path) !== undefined || [SCRIPT_FILE, RUNNER_SETTINGS, OTHER_CODE].some((kind) => kind.test(path));
}

export const couldWeakenTests = (path: string): boolean =>
  mayHaveTests(path) || SCRIPT_FILE.test(path) || RUNNER_SETTINGS.test(path);

/** The caveats of a change. `unchanged` gives the other files, through which a command may reach a changed script. */
export function readDiff(
  changes: ChangedFile[],
  commands: string[],
  unchanged: ReadFile = () => undefined,
): DiffCaveat[] {
  const files = changes.filter(({ path }) => couldMatter(path));
  const changed = files.filter(({ before, after }) => before !== after);
  const tooLarge = files.filter(({ path, isTooLarge }) => isTooLarge && (mayHaveTests(path) || isOtherTest(path)));
  return [
    ...weakenedTests(changed),
    ...tooLarge.map(({ path }) => caveatAt('tests-changed', path, 1, 'a changed test file is too large to read')),
    ...weakenedScripts(files, commands, unchanged),
    ...excludedTests(changed),
    ...addedMarks(changed),
  ];
}
