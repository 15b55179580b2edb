import { clip, some } from '../../files/format.ts';
import { asOptional } from '../../files/frontmatter.ts';
import { type Claim, holderName, isOrchestrated, roleInClaim, waitingText } from '../claims/lease.ts';
import { claimOverlaps, obstacles } from '../claims/ready-queue.ts';
import { orphanAdvice, takeCommand } from '../claims/take-over.ts';
import { claimOn } from '../claims/tracker.ts';
import { weakenings } from '../model/contract.ts';
import { cycleThrough } from '../model/graph.ts';
import { CLAIM_KEYS, DONE_KEYS, idKey, isDelivered, isFinished, type Status, TRANSITIONS } from '../model/issue.ts';
import { findIssue, isContainer, withIssues } from '../model/issue-index.ts';
import { idFromFile } from '../model/parse-issue.ts';
import { scopePath } from '../model/scope.ts';
import { wording } from '../model/wording.ts';
import { cycleProblem } from './at-rest.ts';
import { WORKER_CONTRACT } from './persons-decisions.ts';
import { type Change, type ChangeRule, differs, isClaim, movesTo, statusBefore } from './rule.ts';

/** Why an issue is being blocked or cancelled: its `reason`, or a log entry added by the same edit. */
export function reasonGiven({ before, after }: Change): string | undefined {
  const added = after.body().log.slice(before?.body().log.length ?? 0);
  return after.issue.reason ?? asOptional(after.document.fields.blocked_reason) ?? added.at(-1)?.text;
}

/** The claim on the issue, when it is not the actor's to act on. */
function foreignClaim(change: Change): Claim | undefined {
  const claim = claimOn(change.tracker, change.after.issue);
  if (!claim?.worker) return undefined;
  const role = roleInClaim(change.actor, claim);
  return !role || (isClaim(change) && role !== 'holder') ? claim : undefined;
}

function openBoxes(version: Change['before']): string[] {
  return (version?.body().boxes ?? []).filter((box) => !box.ticked).map((box) => box.text);
}

function touchesWork({ before, after }: Change): boolean {
  const keys = ['status', 'dod', 'scope', 'acceptance', 'allow', 'outcome', 'claimed_by'] as const;
  return (
    keys.some((key) => differs(before?.issue[key], after.issue[key])) || differs(openBoxes(before), openBoxes(after))
  );
}

/** Letting go of an issue for a moment does not free its holder to weaken it. */
function heldBefore({ before, actor }: Change): boolean {
  const claims =
    before && !isFinished(before.issue)
      ? before.body().log.filter(({ note, text }) => !note && /^claimed(?! for)/.test(text))
      : [];
  return claims.at(-1)?.worker.split('/')[0] === actor.worker;
}

function addedScope({ before, after }: Change): string[] {
  const old = new Set(before?.issue.scope.map(scopePath));
  return after.issue.scope.filter((entry) => !old.has(scopePath(entry)));
}

function nextStep(id: string, from: Status): string {
  if (from === 'open') return `claim it with \`arm claim ${id}\``;
  if (from === 'draft') return `run \`arm transition ${id} --to open\``;
  return `run \`arm ${from === 'in-progress' ? 'done' : 'reopen'} ${id}\``;
}

const CLAIM_WAITING: ChangeRule = {
  id: 'claim-waiting',
  explanation:
    "While a stash or a switch of branch has taken away a claimed issue's file, the issue cannot be changed.",
  reportedAlone: true,
  *check({ tracker, after, permit }) {
    const claim = claimOn(tracker, after.issue);
    if (claim?.phase.kind !== 'waiting') return;
    const resolvesConflict = claim.phase.conflicted && permit.byEdit;
    if (resolvesConflict || permit.takeover === 'expired') return;
    yield { key: 'status', ...waitingText(claim.id, claim.phase) };
  },
};

/** The rules on how an issue may change. */
export const CHANGE_RULES: ChangeRule[] = [
  CLAIM_WAITING,
  WORKER_CONTRACT,
  {
    id: 'fixed-id',
    explanation: 'An issue keeps its ID, and a new file is named after it.',
    *check({ before, after: { issue }, repair }) {
      const expected = before?.issue.id ?? idFromFile(issue.file);
      if (repair || idKey(issue.id) === idKey(expected)) return;
      const message = `this file's ID is ${expected}, not ${issue.id}`;
      yield { key: 'id', message, fix: `Write \`id: ${expected}\`. Another ID needs a file of that name.` };
    },
  },
  {
    id: 'duplicate-id',
    explanation: 'Two files cannot have one ID, or IDs that differ only by case.',
    *check({ tracker: { store }, before, after: { issue } }) {
      const other = findIssue(store, issue.id)?.file ?? store.brokenById.get(idKey(issue.id))?.finding.file;
      if (before || !other || store.broken.some(({ finding }) => finding.file === issue.file && other === issue.file))
        return;
      if (other !== issue.file)
        yield { key: 'id', message: `ID ${issue.id} is taken by ${other}`, fix: 'Pick another ID.' };
    },
  },
  {
    id: 'cycle',
    explanation: 'Issues cannot wait for each other in a circle, through `blocked_by` or `parent`.',
    *check({ tracker: { store }, before, after: { issue } }) {
      const old = new Set(before?.issue.blocked_by);
      const added = issue.blocked_by.filter((id) => !old.has(id));
      const moved = issue.parent !== undefined && issue.parent !== before?.issue.parent;
      if (!added.length && !moved) return;
      const probe = { ...issue, blocked_by: moved ? issue.blocked_by : added };
      const cycle = cycleThrough(withIssues(store, [probe]), probe);
      if (cycle)
        yield { ...cycleProblem(cycle), fix: 'Leave this link out, or remove another link of the cycle first.' };
    },
  },
  {
    id: 'transition',
    explanation: 'A status changes only along the [lifecycle](issues.md#lifecycle).',
    forceable: true,
    reportedAlone: true,
    *check(change) {
      const { issue } = change.after;
      const from = statusBefore(change);
      const closing = from === 'open' && issue.status === 'done' && isContainer(change.tracker.store, issue);
      if (from === issue.status || TRANSITIONS[from].includes(issue.status) || closing) return;
      const fix = `From ${from} it can go to: ${TRANSITIONS[from].join(', ')}. So first ${nextStep(issue.id, from)}.`;
      yield { key: 'status', message: `${issue.id} cannot go from ${from} to ${issue.status}`, fix };
    },
  },
  {
    id: 'reason',
    explanation: '`blocked` and `cancelled` need a reason.',
    *check(change) {
      const { id, status } = change.after.issue;
      if (!(movesTo(change, 'blocked') || movesTo(change, 'cancelled')) || reasonGiven(change)) return;
      const fix = `Add \`reason: <why>\` in the same edit, or run \`arm ${status === 'blocked' ? 'block' : 'cancel'} ${id} --reason TEXT\`.`;
      yield { key: 'status', message: `${id} needs a reason to be ${status}`, fix };
    },
  },
  {
    id: 'held',
    explanation: "Only the holder changes a claimed issue's status, contract, outcome or checkboxes.",
    forceable: true,
    reportedAlone: true,
    meansHeld: true,
    *check(change) {
      const claim = foreignClaim(change);
      if (!claim || change.permit.takeover || change.permit.amend || !(isClaim(change) || touchesWork(change))) return;
      const fix = claim.live
        ? `Take other work from \`arm ready\`. If the holder is gone, run ${takeCommand(claim)}.`
        : `Take it over with \`arm claim ${claim.id}\`.`;
      yield {
        key: 'status',
        message: `${claim.id} is held by ${holderName(claim)}${claim.live ? '' : ', whose claim has expired'}`,
        fix: orphanAdvice(claim) ?? fix,
      };
    },
  },
  {
    id: 'shared',
    explanation: 'With a shared store, a claim and `done` go through a command, since hooks stay off the network.',
    reportedAlone: true,
    *check(change) {
      const claims = isClaim(change);
      if (!change.tracker.clone || !change.permit.byEdit || !(claims || movesTo(change, 'done'))) return;
      const { id } = change.after.issue;
      const fix = claims ? `Run \`arm claim ${id}\`.` : `Run \`arm done ${id} --outcome TEXT\`.`;
      yield {
        key: 'status',
        message: `this store is shared, so ${claims ? 'a claim' : '`done`'} counts only once the remote accepts it`,
        fix,
      };
    },
  },
  {
    id: 'orchestrated',
    explanation:
      "An orchestrator's worker ends at `arm verify`; the issue is done when the orchestrator has merged it.",
    *check(change) {
      const { issue } = change.after;
      const claim = claimOn(change.tracker, issue);
      const overruled = change.permit.force !== undefined && change.actor.worker !== claim?.worker;
      if (!isDelivered(issue) || change.permit.landed || !isOrchestrated(claim) || overruled) return;
      const fix = `Get \`arm verify ${issue.id}\` to pass, say what you did with \`arm note\`, and stop.`;
      yield { key: 'status', message: `the orchestrator closes ${issue.id} after merging it`, fix };
    },
  },
  {
    id: 'not-ready',
    explanation: 'Only an issue in the ready queue can be claimed.',
    forceable: true,
    *check(change) {
      if (!isClaim(change) || change.permit.takeover === 'live') return;
      const { issue } = change.after;
      // Dropping a blocker in the same edit does not make the issue ready.
      const blocked_by = [...new Set([...issue.blocked_by, ...(change.before?.issue.blocked_by ?? [])])];
      for (const { kind, message, fix } of obstacles(change.tracker, { ...issue, blocked_by })) {
        if (kind === 'claimed' || kind === 'overlap' || kind === 'finished') continue;
        yield { key: 'status', message: `${issue.id} is not ready: ${message}`, fix };
      }
    },
  },
  {
    id: 'scope-held',
    explanation: 'Two claimed issues cannot share a file, unless one claim has expired.',
    forceable: true,
    meansHeld: true,
    *check(change) {
      const { issue } = change.after;
      if (issue.status !== 'in-progress' || change.permit.takeover === 'live') return;
      const scope = isClaim(change) ? issue.scope : addedScope(change);
      for (const { message, fix } of scope.length ? claimOverlaps(change.tracker, { ...issue, scope }) : []) {
        yield { key: 'scope', message: `${issue.id} cannot be held now: ${message}`, fix };
      }
    },
  },
  {
    id: 'weakened-contract',
    explanation:
      'Under a claim, an edit cannot change `dod`, widen `scope`, add to `allow`, or remove a criterion or open checkbox.',
    *check(change) {
      const { before, after, permit } = change;
      if (!before || permit.amend || !(before.issue.status === 'in-progress' || isClaim(change) || heldBefore(change)))
        return;
      const { id, scope } = after.issue;
      const refused = (key: string, what: string, flag: string) => ({
        key,
        message: `an edit cannot ${what} once ${id} has been claimed`,
        fix:
          key === 'scope'
            ? `Put it back. If the work needs it, run \`arm amend ${id} ${flag} --reason TEXT\`, which is logged.`
            : `Put it back and meet it. If it cannot be met, run \`arm block ${id} --reason TEXT\`. Changing it is the person's decision: \`arm amend ${id} ${flag} --reason TEXT\`.`,
      });
      const wider = scope.length ? addedScope(change) : ['everything'];
      if (before.issue.scope.length && wider.length)
        yield refused('scope', `add ${some(wider)} to the scope`, '--add-scope PATH');
      const found = weakenings(before, after);
      for (const { key, old = '', new: now } of found) {
        if (key === 'dod') yield refused(key, 'change the dod', '--dod TEXT');
        if (key === 'allow') yield refused(key, `allow ${now}`, '--allow KIND');
        if (key === 'acceptance')
          yield refused(key, `drop the criterion "${clip(old, 80)}"`, '--remove-acceptance TEXT');
      }
      const box = found.find(({ key }) => key === 'checkbox');
      if (!box) return;
      const fix = 'Put it back and tick it when it is done. If it no longer applies, tick it and say why on its line.';
      yield { line: after.document.bodyLine + 1, message: `an edit cannot remove the open checkbox "${box.old}"`, fix };
    },
  },
  {
    id: 'recorded-key',
    explanation: 'The keys that record a claim and a verification are written by Armature alone.',
    *check(change) {
      const { before, after } = change;
      if (!before || before.issue.status !== after.issue.status || isClaim(change)) return;
      const keys = [...CLAIM_KEYS, ...DONE_KEYS].filter((key) => key !== 'branch' || before.issue.done_at);
      for (const key of keys.filter((name) => differs(before.issue[name], after.issue[name]))) {
        const fix = `Leave \`${key}\` as it is in the file now. \`arm claim\` and \`arm done\` set it.`;
        yield { key, message: `\`${key}\` is written by Armature, not by an edit`, fix };
      }
    },
  },
  {
    id: 'log-kept',
    explanation: 'Entries under `## Log` are never removed or reworded. A formatter may restyle them.',
    *check({ before, after }) {
      const flat = (lines: string[]): string => lines.map((line) => line.trimEnd()).join('\n');
      const now = after.body().rawLog.map(flat).map(wording);
      const exact = new Set(now);
      const isKept = (entry: string): boolean => exact.has(entry) || now.some((text) => text.startsWith(entry));
      const lost = before
        ?.body()
        .rawLog.map(flat)
        .find((entry) => !isKept(wording(entry)));
      if (lost === undefined) return;
      const fix = `Read the file again and keep its log whole. Add to it with \`arm note ${after.issue.id} --msg TEXT\`.`;
      yield { line: after.body().logEnd, message: `this would lose the log entry "${clip(lost, 120)}"`, fix };
    },
  },
  {
    id: 'not-landed',
    explanation: '`merged` needs the work to have reached its target branch, by merge, squash or rebase.',
    forceable: true,
    *check(change) {
      const missing = movesTo(change, 'merged') && statusBefore(change) === 'done' ? change.landing().missing : [];
      if (!missing.length) return;
      const { id, branch } = change.after.issue;
      const fix = `Commit and merge ${branch ?? 'the work'} first. To name the target, run \`arm merged ${id} --into BRANCH\`.`;
      yield { key: 'status', message: `the work of ${id} has not landed: ${some(missing)}`, fix };
    },
  },
];
