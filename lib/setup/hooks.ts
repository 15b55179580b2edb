import { existsSync, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { ArmError, reading } from '../files/errors.ts';
import { platformShellWord } from '../files/format.ts';
import { parseJson } from '../files/json.ts';
import { PACKAGE_ROOT } from '../files/packages.ts';
import { readText } from '../files/text.ts';
import { readState, remove, writeState } from '../files/write.ts';
import { type Dirs, fileKey, runPath } from '../issues/store/dirs.ts';
import { execFirstFound, installedScript, PROJECT_INSTALL, pinnedScript, SAY_NOT_FOUND } from './find-install.ts';
import type { HookEntry, HookHost } from './hook-host.ts';
import { HOOK_MARK } from './hook-host.ts';
import { type HookGroup, MEND_SETTINGS_FIX, withOurCommands, withOurHooks, withoutOurHooks } from './settings.ts';
import { removeStep, type Step, writeStep } from './steps.ts';

/** A settings file before and after `init`, so that `uninstall` can put it back byte for byte. */
interface SettingsBackup {
  before: string | null;
  after: string;
}

const backupName = (file: string): string => join('settings', `${fileKey(file)}.json`);

const clientFlag = ({ name }: HookHost): string => (name === 'claude' ? '' : `--client=${name}`);

const scriptName = (entry: HookEntry): string => `${HOOK_MARK}${entry}.cjs`;

/** As a shell word. */
function projectScript(entry: HookEntry, client: HookHost): string {
  const root = clientFlag(client) ? '$(git rev-parse --show-toplevel 2>/dev/null)' : '$CLAUDE_PROJECT_DIR';
  return `"${root}/${PROJECT_INSTALL}/dist/${scriptName(entry)}"`;
}

/** With no install left it exits with 1, which a client shows and carries on from. */
function firstFoundCommand(scripts: string[], entry: HookEntry, flag: string): string {
  return `${execFirstFound(scripts, flag, `hook ${entry} ${flag}`.trimEnd())}; ${SAY_NOT_FOUND}; exit 1`;
}

/** Uses this install while it is there, then as `sharedCommand`. */
function localCommand(entry: HookEntry, client: HookHost): string {
  const script = installedScript(scriptName(entry));
  if (!existsSync(script)) {
    throw new ArmError('not-found', `${script} is missing`, `Run \`npm run build\` in ${PACKAGE_ROOT}.`);
  }
  const word = platformShellWord(script);
  // There a client may use cmd, PowerShell or Git Bash, and no test for a file reads alike in all three.
  if (process.platform === 'win32') return `node ${word} ${clientFlag(client)}`.trimEnd();
  return firstFoundCommand([word, projectScript(entry, client)], entry, clientFlag(client));
}

/** Uses the project's own install if it has one, else the `arm` on the PATH. */
function sharedCommand(entry: HookEntry, client: HookHost): string {
  return `f=${projectScript(entry, client)}; ${firstFoundCommand(['"$f"'], entry, clientFlag(client) || '--shared')}`;
}

/** How the commands that `init` writes, or once wrote, begin and end: `node /opt/dist/arm-hook-stop.cjs` */
const AS_WRITTEN = /^(node ['"]?(\/|\w:)|test -f |f=").*(\.cjs['"]?|--client=\w+|; fi|; exit 1)$/;

/** A command that the person has wrapped in something of their own stays. */
function renewedCommand(command: string, client: HookHost): string {
  const entry = Object.values(client.hooks).find((hook) => command.includes(scriptName(hook.entry)))?.entry;
  if (!entry || !AS_WRITTEN.test(command)) return command;
  return pinnedScript(command) ? localCommand(entry, client) : sharedCommand(entry, client);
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
  return rewriteSteps(dirs, file, before, after, `add the ${client.title} hooks`);
}

/** Points the hooks that a file has at this install. */
export function renewHooks(dirs: Dirs, client: HookHost, file: string): Step[] {
  const before = readText(join(dirs.root, file))?.text ?? '';
  const after = withOurCommands(before, (command) => renewedCommand(command, client));
  return rewriteSteps(dirs, file, before, after, `renew the ${client.title} hooks`);
}

function rewriteSteps(dirs: Dirs, file: string, before: string | undefined, after: string, summary: string): Step[] {
  if (after === before) return [];
  const old = readState<SettingsBackup>(join(dirs.run, backupName(file)));
  const backup = { before: old && old.after === before ? old.before : (before ?? null), after };
  const remember: Step = { file, summary: '', take: () => writeState(runPath(dirs, backupName(file)), backup) };
  return [...writeStep(dirs.root, file, after, summary), remember];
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
