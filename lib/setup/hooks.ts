import { existsSync } from 'node:fs';
import { ArmError } from '../files/errors.ts';
import { platformShellWord } from '../files/format.ts';
import { PACKAGE_ROOT } from '../files/packages.ts';
import { FACTS } from '../issues/model/client-facts.ts';
import type { Dirs } from '../issues/store/dirs.ts';
import { execFirstFound, installedScript, PROJECT_INSTALL, pinnedScript, SAY_NOT_FOUND } from './find-install.ts';
import type { HookEntry, HookHost } from './hook-host.ts';
import { HOOK_MARK } from './hook-host.ts';
import { type HookGroup, withOurCommands, withOurHooks } from './settings.ts';
import { changeSettings, type SettingsChange } from './settings-file.ts';
import type { Step } from './steps.ts';

const clientFlag = ({ name }: HookHost): string => (name === 'claude' ? '' : `--client=${name}`);

const scriptName = (entry: HookEntry): string => `${HOOK_MARK}${entry}.cjs`;

/** As a shell word. */
function projectScript(entry: HookEntry, client: HookHost): string {
  const root = clientFlag(client) ? '$(git rev-parse --show-toplevel 2>/dev/null)' : '$CLAUDE_PROJECT_DIR';
  return `"${root}/${PROJECT_INSTALL}/dist/${scriptName(entry)}"`;
}

/** With no install left it exits with 1, which a client shows and carries on from. Copilot CLI would deny the call. */
function firstFoundCommand(scripts: string[], entry: HookEntry, flag: string): string {
  const underCopilot = flag.startsWith('--client')
    ? ''
    : `test -n "$${FACTS.copilot.recognisedBy.variable}" && exit 0; `;
  return `${execFirstFound(scripts, flag, `hook ${entry} ${flag}`.trimEnd())}; ${SAY_NOT_FOUND}; ${underCopilot}exit 1`;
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
function sharedCommand(entry: HookEntry, client: HookHost, file: string): string {
  // A hook with `--shared` gives way to those of the local file, so there it would give way to itself.
  const flag = clientFlag(client) || (file === client.settings.local ? '' : '--shared');
  return `f=${projectScript(entry, client)}; ${firstFoundCommand(['"$f"'], entry, flag)}`;
}

/** How the commands that `init` writes, or once wrote, begin and end: `node /opt/dist/arm-hook-stop.cjs` */
const AS_WRITTEN = /^(node ['"]?(\/|\w:)|test -f |f=").*(\.cjs['"]?|--client=\w+|; fi|; exit 1)$/;

/** A command that the person has wrapped in something of their own stays. */
function renewedCommand(command: string, client: HookHost, file: string): string {
  const entry = Object.values(client.hooks).find((hook) => command.includes(scriptName(hook.entry)))?.entry;
  if (!entry || !AS_WRITTEN.test(command)) return command;
  return pinnedScript(command) ? localCommand(entry, client) : sharedCommand(entry, client, file);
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

export function addHooks(client: HookHost, file: string, pathless: boolean): SettingsChange {
  const commandOf = (entry: HookEntry): string =>
    pathless ? sharedCommand(entry, client, file) : localCommand(entry, client);
  return {
    file,
    summary: `add the ${client.title} hooks`,
    apply: (text) => withOurHooks(text, hookGroups(client, commandOf)),
  };
}

/** Points the hooks that a file has at this install. */
export function renewHooks(dirs: Dirs, client: HookHost, file: string): Step[] {
  const apply = (text: string): string => withOurCommands(text, (command) => renewedCommand(command, client, file));
  return changeSettings(dirs, client, [{ file, summary: `renew the ${client.title} hooks`, apply }]);
}
