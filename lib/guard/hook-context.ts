import { type Finding, formatFinding } from '../files/errors.ts';
import { type Lease, readDetail, readLeases, roleInClaim } from '../issues/claims/lease-files.ts';
import { keepAlive } from '../issues/claims/renewal.ts';
import type { ShellState } from '../issues/claims/sessions.ts';
import type { Dirs } from '../issues/store/dirs.ts';
import { storeTextIfReadable } from '../issues/store/store-files.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import type { FileEdit } from './events.ts';
import type { PlanState } from './plans/watch-plan.ts';

/** What the guard remembers of one agent between events. */
export interface AgentState extends ShellState, PlanState {
  /** It changed something since the person last spoke. */
  worked?: boolean;
  /** The stops held this turn: in all, in a row with no progress, and what was left at the last. */
  stops?: { total: number; idle: number; left: string };
  /** The issue edits that were let through and have not been reported back, by file. */
  edits?: Record<string, { before?: string; claim?: boolean }>;
  /** The last dispute that it was told of. */
  told?: string;
}

/** One event's view of one repository. Changes to `state` are saved afterwards. */
export interface HookContext {
  ws: Workspace;
  state: AgentState;
  hasStore: boolean;
}

/** An edit, with its file placed in a checkout. */
export interface Target {
  edit: FileEdit;
  dirs: Dirs;
  /** From the top of its worktree. */
  file: string;
}

function isStale(dirs: Dirs, lease: Lease): boolean {
  return readDetail(dirs, lease.id).accepted !== storeTextIfReadable(dirs, lease.file);
}

/**
 * The leases, with those that `matter` known to agree with their files. That is nearly always so already,
 * and the store and the rules are loaded only when it is not.
 */
export async function currentLeases(
  hook: HookContext,
  matter: (lease: Lease) => boolean,
  suspect = false,
): Promise<Lease[]> {
  if (!hook.hasStore) return [];
  const { dirs } = hook.ws;
  const leases = readLeases(dirs);
  const stale = leases?.filter((lease) => matter(lease) && (lease.dispute || isStale(dirs, lease)));
  if (leases && !stale?.length) return leases;
  const { inTransaction } = await import('../issues/actions/transaction.ts');
  return inTransaction(
    hook.ws,
    () => readLeases(dirs) ?? [],
    suspect ? stale?.filter((lease) => isOwn(hook, lease)).map(({ id }) => id) : [],
  );
}

export function isOwn({ ws }: HookContext, lease: Lease): boolean {
  return roleInClaim(ws.actor(), lease) !== undefined;
}

export function renewOwn(hook: HookContext, leases: Lease[]): void {
  for (const lease of leases) if (isOwn(hook, lease)) keepAlive(hook.ws, lease);
}

const EDITS_KEPT = 100;

/** For `plan resume`, and so that the gate does not charge one session's edit to another's claim. */
export function noteEdit({ state, ws }: HookContext, { dirs, file }: Target): void {
  const path = `${dirs.worktree}/${file}`;
  const others = Object.entries(state.edited ?? {}).filter(([each]) => each !== path);
  state.edited = Object.fromEntries([...others.slice(1 - EDITS_KEPT), [path, ws.now()]]);
}

export function listFindings(heading: string, findings: Finding[]): string {
  const rest = findings.length > 20 ? [`and ${findings.length - 20} more`] : [];
  return [heading, ...findings.slice(0, 20).map(formatFinding), ...rest].join('\n');
}

export function disputeText({ id, dispute = [] }: Lease): string {
  const text = listFindings(`Armature: a shell command changed ${id} in a way that the rules refuse.`, dispute);
  return `${text}\nUndo that change (after a stash or checkout, by going back), or run \`arm restore ${id}\` to get the last accepted text back.`;
}
