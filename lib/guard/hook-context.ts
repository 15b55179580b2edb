import { type Finding, formatFinding } from '../files/errors.ts';
import { textOf } from '../files/text.ts';
import type { Dirs } from '../issues/store/dirs.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import type { AgentState } from './agent-state.ts';
import type { FileEdit } from './events.ts';

/** One event's view of one repository. Changes to `state` are saved afterwards. */
export interface HookContext {
  ws: Workspace;
  state: AgentState;
  hasStore: boolean;
  /** How many characters the answer to this event has for the model already. */
  told?: number;
  /** The client cannot show the person a line. */
  showsNoLines?: boolean;
  /** Set for the client whose permission prompts `arm init --yes` can switch off with allow rules. */
  prompts?: { hasAllowRules(dirs: Dirs): Promise<boolean> };
}

/** An edit, with its file placed in a checkout. */
export interface Target {
  edit: FileEdit;
  dirs: Dirs;
  /** From the top of its worktree. */
  file: string;
}

/** Reads the file as it is and as the edit leaves it, since a plan's first edit finds no content there yet. */
export const textAround =
  ({ edit, dirs, file }: Target) =>
  (): string => {
    const current = textOf(dirs.worktree, file);
    return `${current}\n${edit.apply?.(current || undefined) ?? ''}`;
  };

const EDITS_KEPT = 100;

/** For `plan resume`, which lists the source files that were edited. */
export function noteEdit({ state, ws }: HookContext, { dirs, file }: Target): void {
  const path = `${dirs.worktree}/${file}`;
  const others = Object.entries(state.edited ?? {}).filter(([each]) => each !== path);
  state.edited = Object.fromEntries([...others.slice(1 - EDITS_KEPT), [path, ws.now()]]);
}

export function listFindings(heading: string, findings: Finding[]): string {
  const rest = findings.length > 20 ? [`and ${findings.length - 20} more`] : [];
  return [heading, ...findings.slice(0, 20).map(formatFinding), ...rest].join('\n');
}
