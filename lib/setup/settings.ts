import { ReadError } from '../files/errors.ts';
import { isObject, type JsonObject, parseJson } from '../files/json.ts';
import { load } from '../files/packages.ts';
import { lineEnding } from '../files/text.ts';
import { HOOK_MARK } from './hook-host.ts';

export interface HookGroup {
  matcher?: string;
  hooks: { type: string; command?: string }[];
}

type Hooks = Record<string, HookGroup[]>;

export const isOurs = (hook: HookGroup['hooks'][number]): boolean => String(hook?.command).includes(HOOK_MARK);

export const MEND_SETTINGS_FIX = 'Mend the file, which was left as it is, and run the command again.';

export const readSettings = (text: string): unknown =>
  parseJson(load('jsonc-parser').stripComments(text, ' '), MEND_SETTINGS_FIX);

export function settingsIn(text: string): JsonObject {
  const settings = text.trim() ? readSettings(text) : {};
  if (isObject(settings)) return settings;
  throw new ReadError('the settings must be a JSON object', MEND_SETTINGS_FIX);
}

/** The hooks of a settings file. A file that the client would reject is refused, so it is never rewritten. */
export function readHooks(text: string): Hooks {
  if (!text.trim()) return {};
  const settings = readSettings(text);
  const hooks = isObject(settings) ? (settings.hooks ?? {}) : undefined;
  if (!isObject(hooks)) throw new ReadError('the settings and their `hooks` must be JSON objects', MEND_SETTINGS_FIX);
  for (const [event, groups] of Object.entries(hooks)) {
    // Gemini CLI once kept switches among its hooks.
    if (/^(enabled|disabled|notifications)$/.test(event)) {
      delete hooks[event];
      continue;
    }
    if (Array.isArray(groups) && groups.every((group) => isObject(group) && Array.isArray(group.hooks))) continue;
    throw new ReadError(`\`hooks.${event}\` must be a list of objects, each with a \`hooks\` list`, MEND_SETTINGS_FIX);
  }
  return hooks as Hooks;
}

/** Keeps the rest of the file as its owner wrote it. */
export function withValueAt(given: string, path: (string | number)[], value: unknown): string {
  const text = given.trim() ? given : '{}\n';
  const jsonc = load('jsonc-parser');
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length, eol: lineEnding(text) };
  return jsonc.applyEdits(text, jsonc.modify(text, path, value, { formattingOptions }));
}

/** Takes a key away if its object has nothing left in it. */
export function withoutEmpty(text: string, key: string): string {
  return Object.keys(settingsIn(text)[key] ?? {}).length ? text : withValueAt(text, [key], undefined);
}

export function ourHooks(text: string): Hooks {
  const entries = Object.entries(readHooks(text)).map(([event, groups]) => {
    const ours = groups.map((group) => ({ ...group, hooks: group.hooks.filter(isOurs) }));
    return [event, ours.filter((group) => group.hooks.length)] as const;
  });
  return Object.fromEntries(entries.filter(([, groups]) => groups.length));
}

export function withoutOurHooks(text: string): string {
  let result = text;
  for (const event of Object.keys(ourHooks(text))) {
    const groups = (readHooks(text)[event] ?? []).flatMap((group) => {
      const hooks = group.hooks.filter((hook) => !isOurs(hook));
      return hooks.length || !group.hooks.length ? { ...group, hooks } : [];
    });
    result = withValueAt(result, ['hooks', event], groups.length ? groups : undefined);
  }
  return result === text ? text : withoutEmpty(result, 'hooks');
}

/** Changes the commands of our hooks, and leaves their matchers, timeouts and order. */
export function withOurCommands(text: string, change: (command: string) => string): string {
  let result = text;
  for (const [event, groups] of Object.entries(readHooks(text))) {
    for (const [groupIndex, { hooks }] of groups.entries()) {
      for (const [index, hook] of hooks.entries()) {
        if (!isOurs(hook) || !hook.command) continue;
        const command = change(hook.command);
        const path = ['hooks', event, groupIndex, 'hooks', index, 'command'];
        if (command !== hook.command) result = withValueAt(result, path, command);
      }
    }
  }
  return result;
}

export function withOurHooks(text: string, wanted: Hooks): string {
  const present = ourHooks(text);
  const events = Object.keys({ ...present, ...wanted });
  if (events.every((event) => JSON.stringify(present[event]) === JSON.stringify(wanted[event]))) return text;
  let result = withoutOurHooks(text);
  for (const [event, groups] of Object.entries(wanted)) {
    for (const group of groups) result = withValueAt(result, ['hooks', event, -1], group);
  }
  return result;
}
