import { roleInClaim } from '../../issues/claims/lease-files.ts';
import { REWINDS } from '../../issues/claims/sessions.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import type { Answer } from '../events.ts';
import { currentLeases, disputeText, type HookContext, isOwn, renewOwn } from '../hook-context.ts';

/** Here-documents, comments, escapes and quoted text. One pattern, so that an apostrophe in one cannot open another. */
const INERT =
  /<<-?\s*["']?(\w+)["']?[^\n]*\n[\s\S]*?\n\s*\1(?!\w)|(?<!\S)#[^\n]*|\\["']|"(?:[^"\\]|\\[\s\S])*"|'[^']*'/g;
const ARM = /(?:^|[\s/\\])(?:arm(?:\.cjs|\.ts|\.cmd)?|armature-md)\s+(.*)/s;
const LOOKS =
  /^(?:cd|ls|cat|head|tail|wc|grep|rg|pwd|echo|which|file|stat|tree|sort|diff|jq|date|true|find(?!.* -(?:delete|exec))|sed -n|git (?:status|log|diff|show|blame|grep|ls-files|rev-parse))(?:\s|$)/;
const ARM_LOOKS =
  /^(?:show|list|ready|search|log|validate|status|workers|render-context|plan (?:status|list|resume|todos|goal|check|validate))(?:\s|$)/;

/** The simple commands of a command line, with quoted sentences blanked so that a message is not taken for one. */
function simpleCommands(command: string): string[] {
  const bare = command
    .replaceAll('\\\n', ' ')
    .replace(/\b(?:ba|z)?sh\s+-\w*c\s+(["'])(.*)\1/s, '; $2')
    .replace(INERT, (text) => {
      if (!/^["']/.test(text)) return text.startsWith('<<') && text.split('\n')[0]?.includes('>') ? '>_' : '';
      return /\s/.test(text) && !/[/\\]arm(\.\w+)?.$/.test(text) ? '_' : text.slice(1, -1);
    });
  return bare
    .split(/[;|\n()`]|&&|&(?!\d)/)
    .map((part) => part.trim())
    .filter(Boolean);
}

/** What follows `arm` in each call of it. */
export function armCalls(command: string): string[] {
  return command.includes('arm') ? simpleCommands(command).flatMap((part) => ARM.exec(part)?.[1] ?? []) : [];
}

/** Looking around to answer a question is no work on an issue. */
export function onlyLooks(command: string): boolean {
  const writes = (part: string): boolean => />(?!&\d|\s*\/dev\/null)/.test(part);
  return simpleCommands(command).every(
    (part) => !writes(part) && (LOOKS.test(part) || ARM_LOOKS.test(ARM.exec(part)?.[1] ?? '')),
  );
}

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
