import { existsSync, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { ArmError, reading } from '../files/errors.ts';
import { shellWord } from '../files/format.ts';
import { parseJson } from '../files/json.ts';
import { PACKAGE_ROOT } from '../files/packages.ts';
import { readText } from '../files/text.ts';
import { readState, remove, writeState } from '../files/write.ts';
import { type Dirs, fileKey, runPath } from '../issues/store/dirs.ts';
import type { HookEntry, HookHost } from './hook-host.ts';
import { HOOK_MARK } from './hook-host.ts';
import { type HookGroup, MEND_SETTINGS_FIX, withOurHooks, withoutOurHooks } from './settings.ts';
import { removeStep, type Step, writeStep } from './steps.ts';

/** A settings file before and after `init`, so that `uninstall` can put it back byte for byte. */
interface SettingsBackup {
  before: string | null;
  after: string;
}

const backupName = (file: string): string => join('settings', `${fileKey(file)}.json`);

const clientFlag = ({ name }: HookHost): string => (name === 'claude' ? '' : ` --client=${name}`);

function localCommand(entry: HookEntry, client: HookHost): string {
  const script = join(PACKAGE_ROOT, 'dist', `${HOOK_MARK}${entry}.cjs`);
  if (existsSync(script)) return `node ${shellWord(script.replaceAll('\\', '/'))}${clientFlag(client)}`;
  throw new ArmError('not-found', `${script} is missing`, `Run \`npm run build\` in ${PACKAGE_ROOT}.`);
}

/** Uses the project's own install if it has one, else the `arm` on the PATH. */
function sharedCommand(entry: HookEntry, client: HookHost): string {
  const flag = clientFlag(client) || ' --shared';
  const root = clientFlag(client) ? '$(git rev-parse --show-toplevel)' : '$CLAUDE_PROJECT_DIR';
  const script = `${root}/node_modules/armature-md/dist/${HOOK_MARK}${entry}.cjs`;
  return `f="${script}"; if [ -f "$f" ]; then exec node "$f"${flag}; else exec arm hook ${entry}${flag}; fi`;
}

export function hookGroups(
  client: HookHost,
  commandOf: (entry: HookEntry, client: HookHost) => string,
): Record<string, HookGroup[]> {
  const groups = Object.entries(client.hooks).map(([event, { entry, matcher }]) => [
    event,
    [{ ...(matcher && { matcher }), hooks: [{ type: 'command', command: commandOf(entry, client) }] }],
  ]);
  return Object.fromEntries(groups);
}

export function installHooks(dirs: Dirs, client: HookHost, shared: boolean): Step[] {
  const file = shared ? client.settings.shared : client.settings.local;
  const before = reading(file, () => readText(join(dirs.root, file))?.text);
  if (before?.trim() && !client.comments) reading(file, () => parseJson(before, MEND_SETTINGS_FIX));
  const after = reading(file, () =>
    withOurHooks(before ?? '', hookGroups(client, shared ? sharedCommand : localCommand)),
  );
  if (after === before) return [];
  const old = readState<SettingsBackup>(join(dirs.run, backupName(file)));
  const backup = { before: old && old.after === before ? old.before : (before ?? null), after };
  const remember: Step = { file, summary: '', take: () => writeState(runPath(dirs, backupName(file)), backup) };
  return [...writeStep(dirs.root, file, after, `add the ${client.title} hooks`), remember];
}

export function removeHooks(dirs: Dirs, file: string): Step[] {
  const path = join(dirs.root, file);
  const text = reading(file, () => readText(path)?.text);
  if (!text?.includes(HOOK_MARK)) return [];
  const backup = readState<SettingsBackup>(join(dirs.run, backupName(file)));
  const exact = backup?.after === text && !backup.before?.includes(HOOK_MARK) ? backup.before : undefined;
  const rest = exact ?? reading(file, () => withoutOurHooks(text));
  const empty = typeof exact !== 'string' && /^\s*\{\s*\}\s*$/.test(rest) && !lstatSync(path).isSymbolicLink();
  const forget: Step = { file, summary: '', take: () => remove(join(dirs.run, backupName(file))) };
  const summary = 'remove the hooks';
  return [...(empty ? removeStep(dirs.root, file, summary) : writeStep(dirs.root, file, rest, summary)), forget];
}
