import { some } from '../../files/format.ts';
import { hasLapsed, holderName, isDelegated, isDisputed, type Lease, roleInClaim } from '../../issues/claims/lease.ts';
import { toClaim } from '../../issues/claims/lease-files.ts';
import { attachSubagent } from '../../issues/claims/lease-transitions.ts';
import { orphanAdvice } from '../../issues/claims/take-over.ts';
import { isCompanion } from '../../issues/model/companions.ts';
import { covers, isBookkeeping } from '../../issues/model/scope.ts';
import { separateFixAdvice, widenCommand } from '../../issues/model/scope-advice.ts';
import type { Answer } from '../events.ts';
import type { HookContext, Target } from '../hook-context.ts';
import { textAround } from '../hook-context.ts';
import { currentLeases, isOwn, renewOwn } from './own-leases.ts';

function inForeignClaim({ ws }: HookContext, file: string, lease: Lease): string {
  const { id } = lease;
  const claim = toClaim(ws.dirs, lease, ws.now());
  const whose = `${file} is in the scope of ${id}, which ${holderName(lease) || 'somebody'} holds`;
  if (!claim.live)
    return `Armature [scope-held]: ${whose}. That claim has expired: take it over with \`arm claim ${id}\`.`;
  if (claim.orphaned) return `Armature [scope-held]: ${whose}. ${orphanAdvice(claim)}`;
  const adopt = lease.session ? '' : ` If the person claimed it for you, run \`arm claim ${id}\`.`;
  return `Armature [scope-held]: ${whose}. Leave the file to them, or tell them with \`arm note ${id} --msg TEXT\`.${adopt}`;
}

function outOfScope({ ws }: HookContext, file: string, [first, ...rest]: [Lease, ...Lease[]]): string {
  const scopes = [first, ...rest].map((lease) => `${lease.id} (${some(lease.scope, 12)})`).join(' and ');
  return [
    `Armature [out-of-scope]: ${file} is outside the scope of ${scopes}.`,
    `If the work needs it, run \`${widenCommand(first.id, [file])}\` and edit again.`,
    separateFixAdvice([file], ws.config.quick_issues),
  ].join('\n');
}

/** Notes who really works on a claim, and where. */
async function noteWorker(hook: HookContext, lease: Lease, { dirs }: Target): Promise<Lease | undefined> {
  const actor = hook.ws.actor();
  const attaches = isDelegated(lease) && actor.agent !== undefined && !lease.agent;
  const moves = lease.worktree !== dirs.worktree && dirs.worktree !== dirs.root;
  if (!attaches && !moves) return lease;
  const { changeLease } = await import('./bind-lease.ts');
  return changeLease(hook.ws, lease.id, (current) => {
    const attached = attaches ? attachSubagent(current, actor) : current;
    return moves && isOwn(hook, attached) ? { ...attached, worktree: dirs.worktree } : attached;
  });
}

async function objection(hook: HookContext, target: Target): Promise<string | undefined> {
  const { ws } = hook;
  const { file } = target;
  const actor = ws.actor();
  const inScope = (lease: Lease): boolean => covers(lease.patterns, file);
  const all = await currentLeases(hook, (lease) => !isDisputed(lease) && (isOwn(hook, lease) || inScope(lease)));
  const leases = all.filter((lease) => !hasLapsed(lease, ws.now()));
  renewOwn(hook, leases);
  const held = leases.filter((lease) => roleInClaim(actor, lease) === 'holder');
  const own = held.length ? held : leases.filter((lease) => roleInClaim(actor, lease) === 'helper');

  const covering = leases.filter(inScope);
  const mine = covering.find((lease) => own.includes(lease));
  const foreign = covering.filter((lease) => !own.includes(lease));
  const live = foreign.find((lease) => toClaim(ws.dirs, lease, ws.now()).live);
  // A claim that had expired does not win its files back from one that was made meanwhile.
  if (mine && !(live && live.since > mine.since)) {
    const bound = await noteWorker(hook, mine, target);
    return bound && !isOwn(hook, bound) ? inForeignClaim(hook, file, bound) : undefined;
  }
  if (own.length && !live && isCompanion(ws.config.companions, file)) return undefined;
  const other = live ?? foreign[0];
  if (other) return inForeignClaim(hook, file, other);
  const [first, ...rest] = held.length ? held : own.filter((lease) => !isDelegated(lease));
  if (first) return own.every((lease) => lease.scope.length) ? outOfScope(hook, file, [first, ...rest]) : undefined;
  if (!ws.config.require_claim) return undefined;
  return `Armature [require-claim]: this repository needs a claim before ${file} is edited. See \`arm ready\`, then run \`arm claim ID\`.`;
}

/** A holder stays inside its scope, and nobody writes inside another's. */
export async function judgeSourceEdit(hook: HookContext, target: Target): Promise<Answer> {
  if (!hook.hasStore || isBookkeeping(target.file, textAround(target)) || target.file.startsWith('.git/')) return {};
  const refuse = await objection(hook, target);
  if (!refuse || !target.dirs.checkout) return { refuse };
  const { isIgnored } = await import('../../git/changes.ts');
  return isIgnored({ dir: target.dirs.worktree, env: hook.ws.env }, target.file) ? {} : { refuse };
}
