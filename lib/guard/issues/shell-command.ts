import { armCalls } from '../../files/command-words.ts';
import type { Lease } from '../../issues/claims/lease.ts';
import { isDisputed, roleInClaim } from '../../issues/claims/lease.ts';
import { decideHolder } from '../../issues/claims/lease-transitions.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import type { Answer } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import { currentLeases, disputeText, isOwn, renewOwn } from './own-leases.ts';

export async function beforeShell(hook: HookContext, command: string): Promise<Answer> {
  // What differs before the command starts is not the command's doing.
  renewOwn(hook, await currentLeases(hook, (lease) => isOwn(hook, lease) && !isDisputed(lease)));
  hook.state.shell = { command: command.slice(0, 4000), at: hook.ws.now(), config: JSON.stringify(hook.ws.config) };
  return command.includes('arm') ? (await import('./asking-commands.ts')).askAboutCommand(hook, command) : {};
}

async function changeLease({ ws }: HookContext, id: string, change: (lease: Lease) => Lease): Promise<void> {
  (await import('./bind-lease.ts')).changeLease(ws, id, change);
}

/** Of several agents that ran the same `arm claim` at once, the one whose command succeeded holds the issue. */
function wonClaim(id: string, command: string, output: string, failed: boolean): boolean {
  const succeeded =
    output.includes(`Claimed ${id} `) || output.includes(`"id": "${id}"`) || (!output.trim() && !failed);
  return succeeded && armCalls(command).some((call) => call.startsWith('claim'));
}

function settingsNotice({ ws, state }: HookContext, command: string): string | undefined {
  const before = state.shell?.config;
  const changed = before !== undefined && before !== JSON.stringify(ws.config) && command.includes('config.md');
  return changed ? `Armature: the agent's shell command changed ${CONFIG}, which sets the rules.` : undefined;
}

/** An agent hears of each dispute once. */
function newDisputes({ ws, state }: HookContext, leases: Lease[]): string | undefined {
  const disputed = leases.filter((lease) => isDisputed(lease) && roleInClaim(ws.actor(), lease) !== 'parent');
  const text = disputed.map(disputeText).join('\n\n') || undefined;
  if (text === state.reportedDisputes) return undefined;
  state.reportedDisputes = text;
  return text;
}

export async function afterShell(hook: HookContext, command: string, output: string, failed: boolean): Promise<Answer> {
  const actor = hook.ws.actor();
  const { root, worktree } = hook.ws.dirs;
  const all = await currentLeases(hook, (lease) => isOwn(hook, lease), true);
  const leases = all.filter((lease) => isOwn(hook, lease));
  renewOwn(hook, leases);
  for (const lease of leases) {
    if (lease.holder.kind === 'undecided' && !lease.agent && wonClaim(lease.id, command, output, failed))
      await changeLease(hook, lease.id, (current) => decideHolder(current, actor));
    const movedToWorktree = worktree !== root && lease.worktree === root && roleInClaim(actor, lease) === 'holder';
    if (movedToWorktree) await changeLease(hook, lease.id, (current) => ({ ...current, worktree }));
  }
  return { notice: settingsNotice(hook, command), context: newDisputes(hook, leases) };
}
