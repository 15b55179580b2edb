import { ArmError } from '../files/errors.ts';
import { load } from '../files/packages.ts';
import { asCheck, type FittedSettings, fittedChecks } from '../setup/fitted-settings.ts';
import { names } from './values.ts';

/** The prompt library gives a symbol for Ctrl-C, Ctrl-D or Escape. */
function answered<T>(answer: T): Exclude<T, symbol> {
  if (typeof answer !== 'symbol') return answer as Exclude<T, symbol>;
  throw new ArmError(
    'refused',
    'Cancelled. Nothing was set up',
    'Run `arm init` again, or `arm init --yes` for no questions.',
  );
}

/** Asks in the terminal, with the fitted settings as the defaults. */
export async function askSettings(
  fitted: FittedSettings,
  leftOutOf: (checks: string[]) => string[],
): Promise<FittedSettings> {
  const { text, confirm, updateSettings } = load('@clack/prompts');
  // Left to itself, Ctrl-D ends the process with exit code 0 and the cursor hidden.
  updateSettings({ aliases: { '\x04': 'cancel' } });
  const askText = async (message: string, initial: unknown): Promise<string> =>
    answered(await text({ message, initialValue: [initial].flat().join(', ') })).trim();

  const found = fittedChecks(fitted);
  const checks: string[] = [];
  for (const command of found.length ? found : ['']) {
    const answer = await askText('Which command must pass before a task is done? Empty for none.', command);
    if (answer) checks.push(answer);
  }
  for (const command of leftOutOf(checks)) {
    if (answered(await confirm({ message: `Must \`${command}\` pass too?`, initialValue: false })))
      checks.push(command);
  }
  const branches = await askText(
    'On which branches can work not be finished? Empty for none.',
    fitted.protected_branches ?? ['main', 'master'],
  );
  const companions = answered(
    await confirm({ message: 'May any task change tests, docs, changelogs and lock files without naming them?' }),
  );
  const quick = answered(await confirm({ message: 'Is a title enough for a task that has no parent?' }));
  return {
    check: asCheck(checks) ?? '',
    protected_branches: names([branches]).flatMap((name) => name.split(/\s+/)),
    companions: companions ? fitted.companions : [],
    quick_issues: quick,
  };
}
