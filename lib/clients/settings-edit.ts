// An agent's edit to a client's settings is put to the person if our hooks would stop working.
import { resolve } from 'node:path';
import { isObject, type JsonObject } from '../files/json.ts';
import type { Env } from '../files/run-command.ts';
import { readText } from '../files/text.ts';
import type { Answer, FileEdit } from '../guard/events.ts';
import { mayHavePlan } from '../guard/plans/plan-stamp.ts';
import { findDirs, hasStore } from '../issues/store/dirs.ts';
import { assignedIssue } from '../issues/store/resolve-actor.ts';
import { matchesTool, rejectionCauses } from '../setup/hook-faults.ts';
import { HOOK_MARK } from '../setup/hook-host.ts';
import { ourHooks, settingsIn } from '../setup/settings.ts';
import { CLIENTS } from './all.ts';

/** In seconds, as Claude Code counts. A hook that times out lets the call through. */
const SHORTEST_TIMEOUT = 2;

const section = (settings: JsonObject, key: string): JsonObject => (isObject(settings[key]) ? settings[key] : {});

/** The settings that switch our hooks off without touching them, as they are written. */
function switchesOff(settings: JsonObject): string[] {
  const found = settings.disableAllHooks === true ? ['"disableAllHooks": true'] : [];
  if (String(section(settings, 'env').ARM_DISABLE) === '1') found.push('"ARM_DISABLE": "1"');
  for (const key of ['hooks', 'hooksConfig']) {
    const { enabled, disabled } = section(settings, key);
    if (enabled === false) found.push(`"${key}.enabled": false`);
    if (String(disabled).includes(HOOK_MARK)) found.push(`"${key}.disabled": ${JSON.stringify(disabled)}`);
  }
  return [...found, ...ourPlugins(settings, false).map((name) => `"${name}": false`)];
}

function ourPlugins(settings: JsonObject, enabled: boolean): string[] {
  const plugins = Object.entries(section(settings, 'enabledPlugins'));
  return plugins.filter(([name, value]) => name.startsWith('armature@') && value === enabled).map(([name]) => name);
}

interface Registration {
  event: string;
  matcher?: string;
  hook: JsonObject;
}

function registrations(text: string): Registration[] {
  return Object.entries(ourHooks(text)).flatMap(([event, groups]) =>
    groups.flatMap(({ matcher, hooks }) => hooks.map((hook) => ({ event, matcher, hook }))),
  );
}

function doesTheWorkOf(now: Registration, old: Registration): boolean {
  const runsAlike = ['type', 'command', 'if', 'async'].every((key) => now.hook[key] === old.hook[key]);
  const hasTime = now.hook.timeout === old.hook.timeout || Number(now.hook.timeout ?? Infinity) >= SHORTEST_TIMEOUT;
  const tools = (old.matcher || '*').split('|');
  const seesAll = now.matcher === old.matcher || tools.every((tool) => matchesTool(now.matcher, tool));
  return runsAlike && hasTime && seesAll;
}

const shown = ({ matcher, hook }: Registration): string => JSON.stringify({ matcher, ...hook });

function lostHooks(before: string, after: string): string[] {
  const kept = registrations(after);
  return registrations(before).flatMap((old) => {
    const successors = kept.filter(({ event }) => event === old.event);
    if (successors.some((now) => doesTheWorkOf(now, old))) return [];
    if (!successors.length) return `removes the ${old.event} hook ${shown(old)}`;
    return `changes the ${old.event} hook from ${shown(old)} to ${successors.map(shown).join(', ')}`;
  });
}

function harms(path: string, before: string, after: string): string[] {
  if (!path.toLowerCase().endsWith('.json'))
    return before.includes(HOOK_MARK) && after !== before ? ['changes the plugin that starts the hooks'] : [];
  const comments = CLIENTS.some((client) => client.comments && path.includes(`.${client.name}`));
  const wasRejected = rejectionCauses(before, comments).length > 0;
  const causes = rejectionCauses(after, comments);
  // A file that the client rejects holds no working hook, and may be mended step by step.
  const old = wasRejected ? '' : before;
  if (causes.length) {
    const hadOurs = registrations(old).length > 0 || ourPlugins(settingsIn(old), true).length > 0;
    return hadOurs ? causes.map((cause) => `makes the client reject the file and its hooks: ${cause}`) : [];
  }
  const [was, now] = [settingsIn(old), settingsIn(after)];
  const switches = switchesOff(now).filter((each) => !switchesOff(was).includes(each));
  const plugins = ourPlugins(was, true).filter((name) => !(name in section(now, 'enabledPlugins')));
  return [
    ...switches.map((each) => `sets ${each}`),
    ...plugins.map((name) => `removes the plugin ${name}`),
    ...lostHooks(old, after),
  ];
}

export function askAboutSettings(edit: FileEdit, cwd: string, env: Env): Answer {
  const dirs = findDirs(cwd);
  if (!hasStore(dirs) && !mayHavePlan(dirs)) return {};
  const path = resolve(cwd, edit.path);
  const before = readText(path)?.text;
  const after = edit.deletes ? '' : edit.apply?.(before);
  // A client may guess at an edit that does not fit exactly, so its result is not known.
  if (after === undefined && !before?.includes(HOOK_MARK)) return {};
  const found =
    after === undefined ? ['does not fit the file as it is, so cannot be checked'] : harms(path, before ?? '', after);
  if (!found.length) return {};
  const text = [
    `Armature: switching its hooks off is the person's decision. This edit to ${edit.path}:`,
    ...found.map((what) => `- ${what}`),
  ].join('\n');
  const own = assignedIssue(env);
  if (!own) return { ask: text };
  return { refuse: `${text}\nIf the work needs it, run \`arm block ${own} --reason TEXT\`.` };
}
