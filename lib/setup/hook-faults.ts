import { join } from 'node:path';
import { explain } from '../files/errors.ts';
import { isObject, type JsonObject, parseJson } from '../files/json.ts';
import { readText, textOf } from '../files/text.ts';
import type { Dirs } from '../issues/store/dirs.ts';
import { type Fault, repairable } from './fault.ts';
import { pinnedScript, staleTarget } from './find-install.ts';
import { HOOK_MARK, type HookHost } from './hook-host.ts';
import { addHooks, renewHooks } from './hooks.ts';
import { pluginFaults } from './plugin-file.ts';
import { ourHooks, readHooks, readSettings } from './settings.ts';
import { changeSettings } from './settings-file.ts';
import { ourStatusCommand, withRenewedStatusLine } from './status-line.ts';

const filesOf = ({ settings }: HookHost): string[] => [...new Set([settings.local, settings.shared])];
const isTextList = (value: unknown): boolean => Array.isArray(value) && value.every((item) => typeof item === 'string');

export const hasHooks = ({ root }: Dirs, client: HookHost): boolean =>
  filesOf(client).some((file) => textOf(root, file).includes(HOOK_MARK));

function shapeFaults(text: string): string[] {
  const groups = Object.values(readHooks(text)).flat();
  const { permissions = {}, env = {} } = readSettings(text) as JsonObject;
  const lists = isObject(permissions)
    ? ['allow', 'deny', 'ask'].filter((key) => key in permissions && !isTextList(permissions[key]))
    : [];
  const badHook = (hook: unknown): boolean =>
    !isObject(hook) ||
    typeof hook.type !== 'string' ||
    (hook.type === 'command' && typeof hook.command !== 'string') ||
    typeof (hook.timeout ?? 0) !== 'number';
  return [
    ...Object.entries({ permissions, env }).flatMap(([key, value]) =>
      isObject(value) ? [] : `\`${key}\` must be an object`,
    ),
    ...lists.map((key) => `\`permissions.${key}\` must be a list of strings`),
    ...(groups.some(({ matcher = '' }) => typeof matcher !== 'string') ? ["a hook's `matcher` must be a string"] : []),
    ...(groups.some(({ hooks }) => hooks.some(badHook))
      ? ['each hook needs a `type` and a `command`, and a `timeout` is a number']
      : []),
  ];
}

/** Why a client would reject these settings, and with them every hook in the file. */
export function rejectionCauses(text: string, allowsComments = false): string[] {
  if (!text.trim()) return [];
  try {
    if (!allowsComments) parseJson(text);
    return shapeFaults(text);
  } catch (error) {
    return [explain(error).message];
  }
}

export function settingsFaults({ root }: Dirs, client: HookHost): Fault[] {
  if (client.plugin) return [];
  return filesOf(client).flatMap((file) => {
    let causes: string[];
    try {
      causes = rejectionCauses(readText(join(root, file))?.text ?? '', client.comments);
    } catch (error) {
      causes = [explain(error).message];
    }
    return causes.map((cause) => ({
      file,
      message: `${client.title} would reject these settings: ${cause}`,
      fix: 'Mend that entry.',
    }));
  });
}

export function matchesTool(matcher: string | undefined, tool: string): boolean {
  if (!matcher || matcher === '*') return true;
  try {
    return RegExp(`^(?:${matcher})$`).test(tool);
  } catch {
    return false;
  }
}

/** The tools that an event's hook should be called for, and is not. */
function unguardedTools(client: HookHost, text: string): string[] {
  return Object.entries(ourHooks(text)).flatMap(([event, groups]) => {
    const tools = client.hooks[event]?.matcher?.split('|') ?? [];
    return tools.filter((tool) => !groups.some(({ matcher }) => matchesTool(matcher, tool)));
  });
}

/** A client that wants its hooks approved skips them once their commands change. */
const withTrust = ({ trust }: HookHost, message: string): string =>
  trust ? `${message}. After the repair: ${trust}` : message;

function commandFaults(dirs: Dirs, client: HookHost, file: string, commands: string[]): Fault[] {
  const renew = (message: string): Fault =>
    repairable(file, withTrust(client, message), () => renewHooks(dirs, client, file));
  const canRenew = renewHooks(dirs, client, file).length > 0;
  const stale = commands.map(staleTarget).find(Boolean);
  if (!stale) return canRenew ? [{ ...renew('the hooks were set up by another install'), harmless: true }] : [];
  const message = `the hooks point at ${stale}`;
  return [canRenew ? renew(message) : { file, message, fix: 'Correct that path, or run `arm init`.' }];
}

function installFaults(dirs: Dirs, client: HookHost, file: string): Fault[] | undefined {
  if (client.plugin) return pluginFaults(dirs, client);
  const text = readText(join(dirs.root, file))?.text ?? '';
  const hooks = ourHooks(text);
  if (!Object.keys(hooks).length) return undefined;
  const commands = Object.values(hooks).flatMap((groups) =>
    groups.flatMap((group) => group.hooks.map(({ command = '' }) => command)),
  );
  const absent = Object.keys(client.hooks).filter((event) => !hooks[event]);
  const unguarded = unguardedTools(client, text);
  const isShared = !commands.some(pinnedScript);
  const reinstall = (message: string): Fault =>
    repairable(file, message, () =>
      changeSettings(dirs, client, [addHooks(client, isShared ? file : client.settings.local, isShared)]),
    );
  const off = (readSettings(text) as JsonObject).disableAllHooks === true;
  return [
    ...commandFaults(dirs, client, file, commands),
    ...(absent.length ? [reinstall(`hooks are missing for ${absent.join(', ')}`)] : []),
    ...(unguarded.length ? [reinstall(`the hooks are not called for ${unguarded.join(', ')}`)] : []),
    ...(off ? [{ file, message: 'all hooks are switched off', fix: 'Remove `disableAllHooks`.' }] : []),
  ];
}

function statusLineFaults(dirs: Dirs, client: HookHost): Fault[] {
  const file = client.settings.local;
  const text = readText(join(dirs.root, file))?.text ?? '';
  if (withRenewedStatusLine(text) === text) return [];
  const stale = staleTarget(ourStatusCommand(text) ?? '');
  const message = stale ? `the status line points at ${stale}` : 'the status line was set up by another install';
  const renew = { file, summary: 'renew the status line', apply: withRenewedStatusLine };
  return [{ ...repairable(file, message, () => changeSettings(dirs, client, [renew])), harmless: !stale }];
}

export function hookFaults(dirs: Dirs, clients: HookHost[]): Fault[] {
  const readable = clients.filter((client) => !settingsFaults(dirs, client).length);
  const installs = readable.flatMap((client) => filesOf(client).map((file) => installFaults(dirs, client, file)));
  const [first] = clients;
  if (!first || readable.length < clients.length || installs.some(Boolean))
    return [
      ...installs.flatMap((faults) => faults ?? []),
      ...readable.flatMap((client) => (client.extras ? statusLineFaults(dirs, client) : [])),
    ];
  return [
    {
      file: first.settings.local,
      message: 'hooks are missing, so no rule is enforced on edits',
      fix: 'Run `arm init`, unless you use the plugin.',
    },
  ];
}
