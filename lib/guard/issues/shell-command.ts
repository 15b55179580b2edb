import { roleInClaim } from '../../issues/claims/lease.ts';
import { REWINDS } from '../../issues/claims/sessions.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import { armCalls } from '../command-words.ts';
import type { Answer } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import { currentLeases, disputeText, isOwn, renewOwn } from './own-leases.ts';

export async function beforeShell(hook: HookContext, command: string): Promise<Answer> {
  // What differs before the command starts is not the command's doing.
  renewOwn(hook, await currentLeases(hook, (lease) => isOwn(hook, lease) && !lease.dispute));
  hook.state.shell = { command: command.slice(0, 4000), at: hook.ws.now(), config: JSON.stringify(hook.ws.config) };
  if (!armCalls(command).some((call) => /(?:^|\s)--force(?:\s|$)/.test(call))) return {};
  return {
    ask: "Armature: `--force` skips the rules, so it is the person's decision. Otherwise meet them, or mark the issue blocked.",
  };
}

export async function afterShell(hook: HookContext, command: string, output: string, failed: boolean): Promise<Answer> {
  const { ws, state } = hook;
  const actor = ws.actor();
  const leases = (await currentLeases(hook, (lease) => isOwn(hook, lease) || REWINDS.test(command), true)).filter(
    (lease) => isOwn(hook, lease),
  );
  renewOwn(hook, leases);
  for (const { id } of leases.filter((lease) => lease.unsure && !lease.agent)) {
    const won = output.includes(`Claimed ${id} `) || output.includes(`"id": "${id}"`) || (!output.trim() && !failed);
    if (!won || !armCalls(command).some((call) => call.startsWith('claim'))) continue;
    const { bindLease } = await import('./bind-lease.ts');
    bindLease(ws, id, { agent: actor.agent, delegated: undefined, unsure: undefined });
  }
  const { root, worktree } = ws.dirs;
  for (const lease of leases.filter(
    (each) => worktree !== root && each.worktree === root && roleInClaim(actor, each) === 'holder',
  )) {
    (await import('./bind-lease.ts')).bindLease(ws, lease.id, { worktree });
  }
  const reconfigured =
    state.shell?.config !== undefined &&
    state.shell.config !== JSON.stringify(ws.config) &&
    command.includes('config.md');
  const notice = reconfigured
    ? `Armature: the agent's shell command changed ${CONFIG}, which sets the rules.`
    : undefined;
  const disputed = leases.filter((lease) => lease.dispute && roleInClaim(actor, lease) !== 'parent');
  const text = disputed.map(disputeText).join('\n\n') || undefined;
  const news = text !== state.told;
  state.told = text;
  return { notice, context: news ? text : undefined };
}
