import { join } from 'node:path';
import { CAVEAT_KINDS } from '../../diff/caveat.ts';
import { type Finding, ReadError, reading } from '../../files/errors.ts';
import { parseDuration } from '../../files/format.ts';
import { asList, asOptional, keyLine, parseDocument } from '../../files/frontmatter.ts';
import { readText } from '../../files/text.ts';
import { ifWritable, readState, writeState } from '../../files/write.ts';
import type { Value } from '../../files/yaml.ts';
import { PLACEHOLDERS, unknownPlaceholder } from '../model/commit-message.ts';
import { CONFIG, type Dirs, runPath } from './dirs.ts';

export const FORMAT = 1;

interface Setting<T> {
  initial: T;
  expected: string;
  /** Undefined for a value that makes no sense. */
  read(value: Value): T | undefined;
  /** What is wrong with such a value, if more can be said. */
  fault?(value: Value): string | undefined;
}

const word = (value: Value): string => (asOptional(value) ?? '').toLowerCase();

function flag(initial: boolean): Setting<boolean> {
  const words: Record<string, boolean> = { true: true, yes: true, on: true, false: false, no: false, off: false };
  return { initial, expected: 'true or false', read: (value) => words[word(value)] };
}

function whole(initial: number): Setting<number> {
  return { initial, expected: 'a whole number', read: (v) => (/^\d+$/.test(word(v)) ? Number(v) : undefined) };
}

function duration(minutes: number): Setting<number> {
  return { initial: minutes * 60_000, expected: 'a time such as 90s, 45m or 2h', read: (v) => parseDuration(word(v)) };
}

function names(initial: string[], allowed?: string[]): Setting<string[]> {
  const read = (value: Value): string[] | undefined => {
    const list = allowed ? asList(value).map((name) => name.toLowerCase()) : asList(value);
    return !allowed || list.every((name) => allowed.includes(name)) ? list : undefined;
  };
  return { initial, expected: allowed ? `a list from ${allowed.join(', ')}` : 'a list', read };
}

function oneOf<const T extends string>(...allowed: [T, ...T[]]): Setting<T> {
  return {
    initial: allowed[0],
    expected: `one of ${allowed.join(', ')}`,
    read: (v) => allowed.find((each) => each === word(v)),
  };
}

/** A map from names to values that `inner` can read. */
function named<T>(expected: string, inner: (value: Value) => T | undefined): Setting<Record<string, T>> {
  const read = (value: Value): Record<string, T> | undefined => {
    const entries =
      value && typeof value === 'object' && !Array.isArray(value)
        ? Object.entries(value).map(([key, each]) => [key, inner(each)])
        : undefined;
    return entries?.every(([, each]) => each !== undefined) ? Object.fromEntries(entries) : undefined;
  };
  return { initial: {}, expected: `a map from names to ${expected}`, read };
}

function pattern(value: Value): string | undefined {
  try {
    return typeof value === 'string' ? new RegExp(value, 'iu').source : undefined;
  } catch {
    return undefined;
  }
}

function text(initial = ''): Setting<string> {
  const read = (value: Value): string | undefined =>
    typeof value === 'string' ? (asOptional(value) ?? '') : undefined;
  return { initial, expected: 'one piece of text, quoted if it starts with [ or {', read };
}

function commandList(value: Value): string[] | undefined {
  const list = (Array.isArray(value) ? value : [value]).map((each) => text().read(each ?? ''));
  return list.every((each) => each !== undefined) ? [...new Set(list)].filter(Boolean) : undefined;
}

const asOneLine = (list: string[] | undefined): string | undefined => list?.join(' && ');

/** A list is read as one line too, since programs take `config.check` for a string. */
function commands(): Setting<string> {
  const read = (value: Value): string | undefined => asOneLine(commandList(value));
  return {
    initial: '',
    expected: 'a command or a list of commands, each quoted if it has `: ` or starts with [ or {',
    read,
  };
}

function messageTemplate(): Setting<string> {
  const fault = (value: Value): string | undefined => {
    const unknown = typeof value === 'string' && unknownPlaceholder(value);
    return unknown ? `the unknown placeholder ${unknown}` : undefined;
  };
  const expected = `quoted text that uses only ${PLACEHOLDERS.join(', ')}`;
  return { initial: '', expected, fault, read: (value) => (fault(value) ? undefined : text().read(value)) };
}

const SETTINGS = {
  format: whole(FORMAT),
  require: names(['dod', 'scope', 'acceptance'], ['dod', 'scope', 'acceptance']),
  require_claim: flag(false),
  protected_branches: names(['main', 'master']),
  protect: names(['.env', '.env.*', '*.pem', '*.key', '!*.example', '!*.sample', '!*.template', '!.env.dist']),
  companions: names([]),
  quick_issues: flag(false),
  stop_gate: oneOf('every-turn', 'until-steered'),
  watch: oneOf('claims', 'sessions'),
  refuse: names([], CAVEAT_KINDS),
  check: commands(),
  setup: text(),
  commit_message: messageTemplate(),
  worktrees: text('.armature-worktrees'),
  worker_allow: names([]),
  discover: named('commands', (value) => (typeof value === 'string' ? value : undefined)),
  claim_ttl: duration(60),
  verify_timeout: duration(10),
  remote: text(),
  clock_skew: duration(5),
  citations: oneOf('auto', 'always', 'off'),
  plan_gate: text('full'),
  plan_profiles: named('lists of sections', asList),
  plan_sections: named('regular expressions', pattern),
  plan_check: flag(false),
  plan_skip: flag(true),
  plan_stop: oneOf('once', 'hold', 'off'),
  recite_every: whole(30),
};

export type Config = { [Key in keyof typeof SETTINGS]: (typeof SETTINGS)[Key]['initial'] } & {
  /** The entries of `check`, if it was written as a list. */
  checks?: string[];
};

/** The commands of the `check` setting, which may be one, several or none. */
export function checksOf({ check, checks }: Pick<Config, 'check' | 'checks'>): string[] {
  // `arm orchestrate --check` replaces the setting, and with it the list.
  return checks && asOneLine(checks) === check ? checks : [check].filter(Boolean);
}

const SETTING_NAMES: string[] = Object.keys(SETTINGS);

export const DEFAULT_CONFIG = Object.fromEntries(
  Object.entries(SETTINGS).map(([key, setting]) => [key, setting.initial]),
) as Config;

/** Only the settings that the text gives. */
export function parseConfig(source: string): Partial<Config> {
  const { fields, bodyLine } = parseDocument(source);
  if (!bodyLine && source.trim()) throw new ReadError('no frontmatter', 'Put the settings between two `---` lines.');
  const given: Record<string, unknown> = {};
  for (const [key, setting] of Object.entries(SETTINGS)) {
    const value = fields[key];
    if (value === undefined || value === null) continue;
    given[key] = setting.read(value);
    if (given[key] === undefined) {
      const fault = setting.fault?.(value) ?? 'a bad value';
      throw new ReadError(`\`${key}\` has ${fault}`, `Set it to ${setting.expected}.`, keyLine(source, key));
    }
    if (key === 'format' && Number(given[key]) > FORMAT) {
      const message = `the store has format ${given[key]}, and this version of Armature knows up to ${FORMAT}`;
      throw new ReadError(message, 'Upgrade armature-md.', keyLine(source, key));
    }
  }
  if (Array.isArray(fields.check)) given.checks = commandList(fields.check);
  return given;
}

export function unknownSettings(source: string): Finding[] {
  return Object.keys(parseDocument(source).fields)
    .filter((key) => !SETTING_NAMES.includes(key))
    .map((key) => ({
      severity: 'warning',
      rule: 'unknown-setting',
      file: CONFIG,
      line: keyLine(source, key),
      message: `\`${key}\` is not a setting, so it has no effect`,
      fix: `Use one of: ${SETTING_NAMES.join(', ')}.`,
    }));
}

export function readConfigText(dirs: Dirs): string {
  return reading(CONFIG, () => readText(join(dirs.root, CONFIG))?.text ?? '');
}

/** The parsed settings are kept beside the very text they came from, which spares hooks the YAML parser. */
export function loadConfig(dirs: Dirs): Config {
  const source = readConfigText(dirs);
  if (!source) return DEFAULT_CONFIG;
  const key = `${FORMAT} ${SETTING_NAMES}\n${source}`;
  const cached = readState<{ key: string; given: Partial<Config> }>(join(dirs.run, 'config.json'));
  if (cached?.key === key && cached.given) return { ...DEFAULT_CONFIG, ...cached.given };
  const given = reading(CONFIG, () => parseConfig(source));
  ifWritable(() => writeState(runPath(dirs, 'config.json'), { key, given }));
  return { ...DEFAULT_CONFIG, ...given };
}
