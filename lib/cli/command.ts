import { ArmError } from '../files/errors.ts';
import type { Env } from '../files/run-command.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import type { Annotation } from './github.ts';
import type { World } from './world.ts';

export interface Flag {
  help: string;
  /** What help shows for the value. A flag without one is a switch. */
  value?: string;
  /** It may be given more than once. */
  many?: true;
  /** Another spelling. */
  alias?: string;
}

export type Flags = Record<string, Flag>;

type Values<F extends Flags> = {
  [Name in keyof F]: F[Name] extends { many: true }
    ? string[]
    : F[Name] extends { value: string }
      ? string | undefined
      : boolean;
};

export interface Call<F extends Flags = Flags> {
  flags: Values<F>;
  args: string[];
  cwd: string;
  env: Env;
  json: boolean;
  worker?: string;
  /** Opens the store. */
  ws(): Workspace;
  /** The same, for plans, which need no store. */
  anyWs(): Workspace;
  /** Several agents of the session ran this same command, so the caller is not known. */
  ambiguous(): boolean;
  /** Every command by its full name. It loads them all. */
  commands(): Promise<Map<string, Command>>;
  /** Prints a line now: to standard error under `--json`. */
  say(line: string): void;
  /** The world's, and the same one each time. */
  signal(): AbortSignal;
  world: World;
}

export interface Result {
  /** Each is a function when it is costly, since only one is wanted. */
  json: object | (() => object);
  text: string | (() => string);
  /** For standard error. */
  warnings?: string[];
  /** Shown only in GitHub Actions. */
  annotations?: Annotation[];
  exit?: number;
}

export interface Command<F extends Flags = Flags> {
  summary: string;
  /** As help shows them, such as `ID [ITEM]`. A last one ending in `...` takes the rest. */
  args?: string;
  flags: F;
  example: string;
  run(call: Call<F>): Result | Promise<Result>;
}

export type Commands = Record<string, Command>;

export function command<const F extends Flags>(spec: Command<F>): Command {
  return spec as unknown as Command;
}

export const ISSUE_FLAG = { issue: { value: 'ID', help: 'The issue, in place of the argument' } } as const;

export const WORKSTREAM_FLAG = { workstream: { value: 'NAME', help: 'Only what this workstream owns' } } as const;

export const DRY_RUN_FLAG = { 'dry-run': { help: 'Say what would change, and change nothing' } } as const;

export function usage(message: string, fix: string): never {
  throw new ArmError('usage', message, fix);
}

export function needed(value: string | undefined, flag: string): string {
  return value?.trim() ? value : usage(`${flag.split(' ')[0]} is needed`, `Add \`${flag}\`.`);
}

type Named = { flags: { issue?: string }; args: string[] };

export function optionalIssue({ flags, args }: Named): string | undefined {
  if (flags.issue && args[0] && flags.issue !== args[0])
    usage('Two issues are named', 'Name one, as an argument or with --issue.');
  return flags.issue ?? args[0];
}

export function issueOf(call: Named): string {
  return optionalIssue(call) ?? usage('No issue is named', 'Give its ID as an argument, or with --issue ID.');
}

export function wholeNumber(text: string | undefined, flag: string, initial: number, least = 0, most = 1e9): number {
  if (text === undefined) return initial;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  return usage(
    `${flag} cannot be "${text}"`,
    `Give a whole number from ${least}${most < 1e9 ? ` to ${most}` : ' up'}.`,
  );
}

export function exclusive(flags: Record<string, unknown>, a: string, b: string): void {
  if (flags[a] && flags[b]) usage(`--${a} and --${b} exclude each other`, 'Give one of them.');
}
