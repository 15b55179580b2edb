// The changes to an issue that only the person may decide. A hook asks them; a worker, whom nobody watches, is refused.
import { isOrchestrated } from '../claims/lease.ts';
import type { Actor } from '../model/actor.ts';
import type { LogEntry } from '../model/body.ts';
import { describeWeakening, weakenings } from '../model/contract.ts';
import { idKey } from '../model/issue.ts';
import { type Change, type ChangeRule, differs, type Version } from './rule.ts';

export const CONTRACT_KEYS = ['dod', 'scope', 'acceptance', 'allow'] as const;

const events = (version: Version, start: string): LogEntry[] =>
  version.body().log.filter(({ note, text }) => !note && text.startsWith(start));

const isBy = (actor: Actor, entry: LogEntry | undefined): boolean => entry?.worker.split('/')[0] === actor.worker;

const wasClaimed = (version: Version): boolean =>
  version.issue.status === 'in-progress' || events(version, 'claimed').length > 0;

/** `wroteIt` is for a file that the actor made by an edit, which leaves no entry in the log. */
function isOwnNewIssue(version: Version, actor: Actor, wroteIt = false): boolean {
  return !wasClaimed(version) && (wroteIt || isBy(actor, events(version, 'created')[0]));
}

/** Turning somebody's issue back into a draft does not make it free. */
function isFreeDraft(version: Version, actor: Actor): boolean {
  return version.issue.status === 'draft' && !wasClaimed(version) && !isBy(actor, events(version, 'draft').at(-1));
}

/** Whether an agent may weaken or cancel the issue unasked. */
export function isFreeToChange(version: Version, actor: Actor, wroteIt = false): boolean {
  return isFreeDraft(version, actor) || isOwnNewIssue(version, actor, wroteIt);
}

/** Each way in which the change asks less of the issue, with the old and the new text. */
export function concessions(before: Version, after: Version): string[] {
  const found = weakenings(before, after).map(describeWeakening);
  const { status, reason, title } = after.issue;
  const isCancelled = status === 'cancelled' && before.issue.status !== 'cancelled';
  if (!isCancelled) return found;
  return [...found, `cancelled "${title}", which was ${before.issue.status}${reason ? `: ${reason}` : ''}`];
}

/** What the change adds to `allow`. Even in its own new issue, an agent cannot excuse its work beforehand. */
export const newAllowances = (before: Version | undefined, after: Version): string[] =>
  (after.issue.allow ?? []).filter((kind) => !before?.issue.allow?.includes(kind));

/** The issue that an orchestrator gave to the actor. */
function assignedIssue({ actor, tracker }: Change): string | undefined {
  const claims = [...tracker.claims.values()];
  return actor.assigned ?? claims.find((claim) => isOrchestrated(claim) && claim.worker === actor.worker)?.id;
}

export const WORKER_CONTRACT: ChangeRule = {
  id: 'worker-contract',
  explanation: "An orchestrator's worker cannot weaken or cancel its issue, nor change another issue's contract.",
  reportedAlone: true,
  *check(change) {
    const { before, after, actor } = change;
    const own = assignedIssue(change);
    if (!own) return;
    const { id } = after.issue;
    const block = `run \`arm block ${own} --reason TEXT\`, and the person will decide`;
    if (!before || isOwnNewIssue(before, actor)) {
      const fix = `Leave \`allow\` out. If ${own} depends on it, ${block}.`;
      for (const kind of newAllowances(before, after)) yield { message: `a worker cannot allow ${kind} in ${id}`, fix };
      return;
    }
    const conceded = concessions(before, after);
    if (idKey(id) === idKey(own)) {
      const fix = `Meet the contract as it is. If that cannot be done, ${block}.`;
      for (const what of conceded) yield { message: `a worker cannot weaken ${id}: this would have ${what}`, fix };
    } else if (conceded.length || CONTRACT_KEYS.some((key) => differs(before.issue[key], after.issue[key]))) {
      const fix = `Say what should change with \`arm note ${id} --msg TEXT\`. If ${own} depends on it, ${block}.`;
      yield { message: `the worker of ${own} cannot cancel ${id} or change its contract`, fix };
    }
  },
};
