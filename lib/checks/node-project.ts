// The commands of a project that has a `package.json`.

import { managerOf } from './installers.ts';
import { packageScripts, runningOnce, stepsOf } from './package-scripts.ts';
import { has, hasText, type Part } from './part.ts';
import { mayHaveTests } from './test-files.ts';

export function scriptCommand(part: Part, name: string): string {
  const manager = managerOf(part, 'node') ?? 'npm';
  // `bun test` is Bun's own runner, and ignores the script.
  return name === 'test' && manager !== 'bun' ? `${manager} test` : `${manager} run ${name}`;
}

export const runsScript = (part: Part, line: string, name: string, from = part.dir): boolean =>
  stepsOf(from, line).some(({ dir, through }) => dir === part.dir && through.includes(name));

/** These fail when they find no test. */
const NEEDS_TEST_FILES = /^(?:jest|vitest|mocha|ava|react-scripts test|ng test)\b(?!.*--passWithNoTests)/;

function runsTests(part: Part, script: unknown): boolean {
  // The script that `npm init` writes always fails, and a lone `echo` never does.
  if (typeof script !== 'string' || /no test specified|^\s*(?:echo [^&;|]*(?:&& exit \d)?)?$/.test(script))
    return false;
  return !NEEDS_TEST_FILES.test(script) || part.files.some((file) => !file.endsWith('.rs') && mayHaveTests(file));
}

/** Whether the tests load a folder such as `dist/`, which is not committed. */
function needsBuild(part: Part, test: string): boolean {
  if (!packageScripts(part.dir).build || runsScript(part, test, 'build')) return false;
  const commands = stepsOf(part.dir, test).map(({ command }) => command);
  const tests = { ...part, files: part.files.filter(mayHaveTests) };
  return ['dist', 'build', 'out', 'lib']
    .filter((folder) => !part.files.some((file) => file.split('/').includes(folder)))
    .some(
      (folder) =>
        commands.some((command) => new RegExp(` (?:\\./)?${folder}/`).test(command)) ||
        hasText(tests, /\.[cm]?[jt]sx?$/, new RegExp(`['"](?:\\.\\.?/)+${folder}[/'"]`)),
    );
}

/** The first test script that can be made to end. One that cannot is still chosen, and `init` warns of it. */
export function nodeTest(part: Part): string | undefined {
  const scripts = packageScripts(part.dir);
  const commands = ['test', 'test:ci', 'test:run', 'test:unit']
    .filter((name) => runsTests(part, scripts[name]))
    .map((name) => scriptCommand(part, name));
  const test = commands.flatMap((command) => runningOnce(part.dir, command) ?? [])[0] ?? commands[0];
  return test && needsBuild(part, test) ? `${scriptCommand(part, 'build')} && ${test}` : test;
}

/** The command that takes one test file, if the test script is a plain call of a runner that has one. */
export function singleFileRunner(part: Part, test: string): string | undefined {
  const [step, ...more] = stepsOf(part.dir, test);
  if (!step || more.length || step.through.length > 1) return undefined;
  if (/^node --test\b/.test(step.command) && !/--(import|require|loader)/.test(step.command)) return 'node --test';
  if (!/^(jest|vitest)\b/.test(step.command)) return undefined;
  return /^npm (?!.* -- )/.test(test) ? `${test} --` : test;
}

export const TYPES_SCRIPTS = ['typecheck', 'type-check'];

export function nodeTypes(part: Part): string | undefined {
  const script = TYPES_SCRIPTS.find((name) => packageScripts(part.dir)[name]);
  if (script) return scriptCommand(part, script);
  return has(part, 'tsconfig.json') && has(part, 'node_modules/.bin/tsc') ? 'npx --no-install tsc --noEmit' : undefined;
}
