// The settings of a test runner, or of CI, that leave out tests which ran before.
import { hiddenFailure } from '../checks/hidden-failure.ts';
import { clip, oneLine } from '../files/format.ts';
import { lineCounter } from '../files/text.ts';
import { RUNS_TESTS } from './script-checks.ts';
import { type ChangedFile, caveatAt, type DiffCaveat, matchesOf } from './source.ts';

/** `--deselect x`, `"--ignore", "x"`, `-m "not slow"`, `--tag ~slow`, and flags with which running nothing passes. */
const EXCLUDING_FLAG =
  /(?:--pass-?with-?no-?tests|--if-present|--exit-zero|--collect-only|--listTests|--no-run|--test-only|--dry-run|--invert|-DskipTests|-Dmaven\.test\.(?:skip|failure\.ignore)|-x test)\b(?!=false)|(?:--(?:testPathIgnorePatterns|test-skip-pattern|deselect|grep-invert|ignore(?:-glob)?|exclude(?:-pattern)?)|--?skip)["',]*[=\s]+["']*[^\s"']+|-[km][\s"',\\]+not [^"'\n]+|--tag[= ]~\S+|-Dtest=["']?!\S+/gi;
const VALUE = /["']?\s*(?:\+?=|:|\.append\(|\.extend\()\s*(\[[^\]]*\]?|["'][^"'\n]*["']|.*(?:\n[ \t]+-.*)*)/.source;
const key = ({ source }: RegExp): RegExp => RegExp(`\\b(?:${source})${VALUE}`, 'g');

/** By file, what leaves tests out. The first group, if there is one, lists them. */
const EXCLUDING: [file: RegExp, setting: RegExp][] = [
  [/(?:jest\.config\.\w+|package\.json)$/, key(/(?:test|module)PathIgnorePatterns/)],
  [/vite(?:st)?\.config\.\w+$/, key(/exclude(?<=\btest\s*:\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\}){0,2000})/)],
  [/(?:\.config\.\w+|package\.json)$/, /\bpassWithNoTests"?\s*:\s*true/g],
  [/(?:playwright|cypress)\.config\.\w+$/, key(/testIgnore|grepInvert|excludeSpecPattern/)],
  [/\.mocharc\.\w+$/, key(/ignore|exclude/)],
  [/\.mocharc\.\w+$/, /\binvert"?\s*:\s*true/g],
  [/conftest\.py$/, key(/collect_ignore(?:_glob)?/)],
  [/(?:pytest\.(?:ini|toml)|pyproject\.toml|setup\.cfg|tox\.ini)$/, key(/norecursedirs/)],
  [/(?:spec|rails)_helper\.rb$/, /\b(?:filter_run_excluding|exclude_pattern)\b.*/g],
  [
    /pom\.xml$/,
    /<(?:skipTests|testFailureIgnore|maven\.test\.skip)>true|<exclude>[^<]*Test[^<]*|<excludedGroups>[^<]+/g,
  ],
  [/build\.gradle(?:\.kts)?$/, /\bexclude(?:TestsMatching|Tags|Categories)\b.*|\bexclude[ (]+["'][^"':\n]*Test.*/g],
];
/** Where a runner's flags stand: in all of `.rspec`, and in pytest's `addopts`. */
const FLAGS = /^(?:addopts\s*=\s*(?:\[[^\]]*|.*(?:\n[ \t]+\S.*)*)|--.*|(?:commands\s*=)?[ \t]*pytest .*)/gm;
/** Settings that choose the tests to run. Another choice may be wider or narrower. */
const CHOOSING = key(
  /testMatch|testRegex|testNamePattern|testDir|specPattern|testpaths|python_(?:files|classes|functions)|grep/,
);
const CI_FILE = /(?:^|\/)(?:\.github\/workflows\/[^/]+|\.gitlab-ci|azure-pipelines|\.circleci\/config)\.ya?ml$/;
const OPTIONAL =
  /^([ -]*)(?:(?:continue-on-error|allow_failure|continueOnError): *(?!false)\S|if: *(?:\$\{\{ *)?false|when: manual)/;
/** Folders that hold no tests of the project, or whose tests belong to another runner. */
const USUALLY_EXCLUDED =
  /node_modules|dist|build|fixture|helper|support|util|mock|e2e|playwright|cypress|venv|^\W*\.\w+\W*$/;
const ONE_TEST_FILE = /\w\\*[._](?:test|spec)\b|\btest_\w/;

export const RUNNER_SETTINGS = RegExp(
  [...EXCLUDING.map(([file]) => file), /\.rspec$/, CI_FILE].map(({ source }) => source).join('|'),
);

const namesTests = (text: string): boolean =>
  (ONE_TEST_FILE.test(text) && !text.includes('*.')) || !USUALLY_EXCLUDED.test(text);
const flagsIn = (text: string): string[] =>
  (text.match(EXCLUDING_FLAG) ?? []).map((flag) => flag.replace(/["',\s]+/g, ' '));

export const excludingFlags = (command: string): string[] =>
  RUNS_TESTS.test(command) || /^(?:\S*mvnw?|\S*gradlew?) /.test(command) ? flagsIn(command).filter(namesTests) : [];

/** The one serious thing that a setting does. */
const LEAVES_OUT = 'the test runner now leaves tests out';

type Setting = [what: string, text: string, offset: number];

/** The test commands in a step or job that may fail or never starts, and those that end in `|| true`. */
function optionalSteps(content: string): Setting[] {
  const lines = matchesOf(content, /^.*\S/gm);
  return lines.flatMap(({ 0: line, index }, at): Setting[] => {
    const indent = OPTIONAL.exec(line)?.[1]?.length ?? 0;
    const isInside = (other: number): boolean => indent > 0 && (lines[other]?.[0].search(/\S/) ?? 0) >= indent;
    let [first, last] = [at, at];
    while (isInside(first)) first--;
    while (isInside(last + 1)) last++;
    const block =
      indent || (line.includes('||') && hiddenFailure(line)) ? lines.slice(Math.max(first, 0), last + 1) : [];
    const test = block
      .map(([text]) => text.replace(/^[ -]*(?:run:)?/, ''))
      .filter((text) => RUNS_TESTS.test(text))
      .at(-1);
    return test ? [['a test step in CI is now optional', test, index]] : [];
  });
}

function settingsIn(path: string, raw = ''): Setting[] {
  const content = raw.replace(/^[ \t]*(?:\/\/|#).*/gm, (comment) => ' '.repeat(comment.length));
  if (CI_FILE.test(path)) return optionalSteps(content);
  const item = /\.(?:ini|cfg|ya?ml)$/.test(path) ? /[^\s"',[\]-][^\s"',[\]]*/g : /(["'/])(?:(?!\1).)+\1/g;
  const listed = EXCLUDING.flatMap(([file, setting]) => (file.test(path) ? matchesOf(content, setting) : []));
  const leftOut = (texts: string[], offset: number): Setting[] =>
    texts.filter(namesTests).map((text) => [LEAVES_OUT, text.replace(/^["']|["']$/g, ''), offset]);
  return [
    ...listed.flatMap(({ 0: all, 1: list, index }) =>
      leftOut(list === undefined ? [all] : (list.match(item) ?? []), index),
    ),
    ...matchesOf(content, FLAGS).flatMap(({ 0: flags, index }) => leftOut(flagsIn(flags), index)),
    ...matchesOf(content, CHOOSING).map(
      ({ 0: text, index }): Setting => ['the test runner now chooses tests by', text, index],
    ),
  ];
}

/** Settings that are new, and those that leave out only new files, stop no test that ran before. */
export function excludedTests(files: ChangedFile[]): DiffCaveat[] {
  const settings = files.filter(({ path }) => RUNNER_SETTINGS.test(path));
  const identity = ([, text]: Setting): string => text.replace(/["'\s,=:]/g, '');
  const known = new Set(settings.flatMap(({ path, before }) => settingsIn(path, before).map(identity)));
  const isOfNewFiles = (pattern: string): boolean => {
    const fixedPart = pattern.replace(/^--\S+?[= ]|<rootDir>|\*+\/?|\\|\$/g, '').replace(/^\.?\//, '');
    const named = files.filter(({ path }) => path.includes(fixedPart));
    return named.length > 0 && named.every(({ before }) => before === undefined);
  };
  return settings.flatMap(({ path, before, after = '' }) => {
    const lineOf = lineCounter(after);
    return settingsIn(path, after)
      .filter((setting) => !known.has(identity(setting)) && !isOfNewFiles(setting[1]))
      .filter(([what, text]) => before !== undefined || (what === LEAVES_OUT && /test|spec/.test(text)))
      .map(([what, text, offset]) => {
        const kind = what === LEAVES_OUT ? 'tests-weakened' : 'tests-changed';
        return caveatAt(kind, path, lineOf(offset), `${what}: ${clip(oneLine(text).trim(), 120)}`);
      });
  });
}
