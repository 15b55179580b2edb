// A test runner's settings that leave out tests which ran before.
import { lineAt } from '../files/text.ts';
import { type ChangedFile, caveatAt, type DiffCaveat, matchesOf, statementEnd, surplus } from './source.ts';

export const RUNNER_SETTINGS =
  /(?:^|\/)(?:(?:jest|vitest|vite|playwright)\.config\.\w+|\.mocharc\.\w+|package\.json|pytest\.ini|pyproject\.toml|setup\.cfg|tox\.ini|conftest\.py|\.rspec|pom\.xml)$/;

/** A key whose value lists what to leave out, by the file in which it means that. */
const EXCLUDING_KEYS: [file: RegExp, key: RegExp][] = [
  [/jest|package\.json/, /\btestPathIgnorePatterns\b/g],
  [/vite/, /\bexclude\b(?<=\btest\s*:\s*\{(?:[^{}]|\{[^{}]*\})*)/g],
  [/playwright/, /\b(?:testIgnore|grepInvert)\b/g],
  [/mocharc/, /\b(?:ignore|exclude)\b/g],
  [/conftest/, /^collect_ignore\w*/gm],
];
/** Settings that say it all by themselves. */
const EXCLUDING_SETTING =
  /\bpassWithNoTests"?\s*:\s*true|--(?:deselect|ignore|ignore-glob|exclude-pattern)[= ][^\s"']*(?:test|spec)[^\s"']*|^addopts.*-k ["']+not \w+|<(?:skipTests|testFailureIgnore|maven\.test\.skip)>true/gm;
/** Folders that hold no tests of the project, or whose tests belong to another runner. */
const USUALLY_EXCLUDED =
  /node_modules|dist|build|fixture|helper|support|util|mock|e2e|playwright|cypress|venv|^\W*\.\w+\W*$/;

function exclusionsIn(path: string, raw: string): { text: string; index: number }[] {
  const content = raw.replace(/^\s*(?:\/\/|#).*/gm, (comment) => comment.replace(/./g, ' '));
  const found = matchesOf(content, EXCLUDING_SETTING).map(({ 0: text, index }) => ({ text, index }));
  for (const { 0: key, index } of matchesOf(content, EXCLUDING_KEYS.find(([file]) => file.test(path))?.[1])) {
    const start = index + key.length + 1;
    const value = content.slice(start, statementEnd(content, start)).replace(/\][\s\S]*/, '');
    for (const [, text = ''] of matchesOf(value, /['"]([^'"\n]+)['"]/g)) found.push({ text, index });
  }
  return found.filter(({ text }) => !USUALLY_EXCLUDED.test(text));
}

/** Settings that are new, and those that leave out only new files, stop no test that ran before. */
export function excludedTests(files: ChangedFile[]): DiffCaveat[] {
  const settings = files.filter(({ path }) => RUNNER_SETTINGS.test(path));
  const earlier = settings.flatMap(({ path, before }) => exclusionsIn(path, before ?? ''));
  const isOfNewFiles = (pattern: string): boolean => {
    const fixedPart = pattern.replace(/<rootDir>|\*+\/?|\\|\$/g, '').replace(/^\.?\//, '');
    const named = files.filter(({ path }) => path.includes(fixedPart));
    return named.length > 0 && named.every(({ before }) => before === undefined);
  };
  return settings.flatMap(({ path, before, after = '' }) =>
    surplus(exclusionsIn(path, after), earlier, ({ text }) => text.replace(/["'\s]/g, ''))
      .filter(({ text }) => !isOfNewFiles(text) && (before !== undefined || /test|spec/.test(text)))
      .map(({ text, index }) =>
        caveatAt('tests-weakened', path, lineAt(after, index), `the test runner now leaves tests out: ${text}`),
      ),
  );
}
