// Changes a client's settings file so that `uninstall` can put it back.
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { reading } from '../files/errors.ts';
import { parseJson } from '../files/json.ts';
import { readText } from '../files/text.ts';
import { readState, remove, writeState } from '../files/write.ts';
import { type Dirs, fileKey, runPath } from '../issues/store/dirs.ts';
import { withoutAllowRules } from './allow-rules.ts';
import { HOOK_MARK, type HookHost } from './hook-host.ts';
import { MEND_SETTINGS_FIX, withoutOurHooks } from './settings.ts';
import { withoutStatusLine } from './status-line.ts';
import { removeStep, type Step, writeStep } from './steps.ts';

export interface SettingsChange {
  file: string;
  summary: string;
  apply(text: string): string;
}

/** A settings file before and after `init`, so that `uninstall` can put it back byte for byte. */
interface SettingsBackup {
  before: string | null;
  after: string;
}

const backupName = (file: string): string => join('settings', `${fileKey(file)}.json`);

function fileSteps(dirs: Dirs, client: HookHost, file: string, changes: SettingsChange[]): Step[] {
  const before = readText(join(dirs.root, file))?.text;
  if (before?.trim() && !client.comments) parseJson(before, MEND_SETTINGS_FIX);
  let after = before ?? '';
  const steps = changes.flatMap(({ summary, apply }) => {
    const earlier = after;
    after = apply(earlier);
    return after === earlier ? [] : writeStep(dirs.root, file, after, summary);
  });
  if (!steps.length) return [];
  const old = readState<SettingsBackup>(join(dirs.run, backupName(file)));
  const backup = { before: old && old.after === before ? old.before : (before ?? null), after };
  return [...steps, { file, summary: '', take: () => writeState(runPath(dirs, backupName(file)), backup) }];
}

/** Steps are decided before any is taken, so all the changes to one file must come in one call. */
export function changeSettings(dirs: Dirs, client: HookHost, changes: SettingsChange[]): Step[] {
  return [...new Set(changes.map(({ file }) => file))].flatMap((file) => {
    const ofFile = changes.filter((change) => change.file === file);
    return reading(file, () => fileSteps(dirs, client, file, ofFile));
  });
}

/** A file that holds nothing of ours is not parsed, so it may be broken. */
function withoutOurs(text: string): string {
  return withoutStatusLine(withoutAllowRules(text.includes(HOOK_MARK) ? withoutOurHooks(text) : text));
}

export function restoreSettings(dirs: Dirs, file: string): Step[] {
  const path = join(dirs.root, file);
  const text = reading(file, () => readText(path)?.text) ?? '';
  const stripped = reading(file, () => withoutOurs(text));
  if (stripped === text) return [];
  const { before, after } = readState<SettingsBackup>(join(dirs.run, backupName(file))) ?? {};
  const exact = after === text && typeof before === 'string' && withoutOurs(before) === before ? before : undefined;
  const isEmpty = exact === undefined && /^\s*\{\s*\}\s*$/.test(stripped) && !lstatSync(path).isSymbolicLink();
  const forget: Step = { file, summary: '', take: () => remove(join(dirs.run, backupName(file))) };
  const summary = text.includes(HOOK_MARK) ? 'remove the hooks' : "remove Armature's settings";
  return [
    ...(isEmpty ? removeStep(dirs.root, file, summary) : writeStep(dirs.root, file, exact ?? stripped, summary)),
    forget,
  ];
}
