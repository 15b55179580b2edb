// The caveats of a branch's work. A record in the branch can add one, and never takes one away.

import { type Caveat, type CaveatKind, caveatText, isSerious } from '../../diff/caveat.ts';
import { caveatsOf, changedCheck, uncheckedCaveats, untouchedScope } from '../../issues/evidence/caveats.ts';
import { isCompanion } from '../../issues/model/companions.ts';
import { describeWeakening, weakenings } from '../../issues/model/contract.ts';
import { commandsOf, type Issue } from '../../issues/model/issue.ts';
import { pushTo } from '../../issues/model/issue-index.ts';
import { compileScope, covers } from '../../issues/model/scope.ts';
import { type Config, checksOf } from '../../issues/store/config.ts';
import { CONFIG } from '../../issues/store/dirs.ts';
import { type BranchIssues, type EndedIssue, firstClaim } from './branch-issues.ts';
import type { Version } from './store-history.ts';

export interface PlacedCaveat extends Caveat {
  file: string;
  line?: number;
}

export interface AuditCaveat extends PlacedCaveat {
  serious: boolean;
  /** The issue's `allow` listed this kind before the work, or the branch only answers a question. */
  allowed: boolean;
  /** By a reviewer, with `--accept`. */
  accepted?: true;
}

/** The audit reads these from git, so what the issue stores of them may be out of date. */
const READ_FROM_GIT: CaveatKind[] = [
  'tests-weakened',
  'tests-changed',
  'looks-unfinished',
  'checks-silenced',
  'unchecked',
  'unproven',
  'expectations-changed',
];

export function weighed(caveat: PlacedCaveat, allow: CaveatKind[] = []): AuditCaveat {
  return { ...caveat, serious: isSerious(caveat), allowed: allow.includes(caveat.kind) };
}

/** The versions whose contract binds the work: the agreed one, and each from the last before the first claim. */
function bindingVersions({ agreed, later, now }: EndedIssue): Version[] {
  const sinceClaim = later.slice(Math.max(firstClaim(later) - 1, 0));
  const all = [...(agreed ? [agreed] : []), ...sinceClaim];
  return [...all.filter(({ issue }) => issue.status !== 'draft'), now];
}

/** The commands of the contract as it was agreed, and all that were added to it. */
export function contractCommands(ended: EndedIssue): string[] {
  const [first = ended.now] = bindingVersions(ended);
  return [...new Set([...commandsOf(first.issue), ...commandsOf(ended.now.issue)])].filter(Boolean);
}

/** What the history shows, beyond what the issue admits. */
function contractCaveats(ended: EndedIssue, known: Caveat[]): Caveat[] {
  const admissions = known.filter(({ kind }) => kind === 'contract-weakened');
  const found = new Map<string, Caveat>();
  for (const version of bindingVersions(ended)) {
    for (const weakening of weakenings(version, ended.now)) {
      const text = weakening.old ?? weakening.new ?? '';
      const key = `${weakening.key} ${text}`;
      if (found.has(key) || admissions.some(({ detail }) => detail.includes(text))) continue;
      const hasIt = (later: Version): boolean =>
        weakenings(version, later).some((each) => each.key === weakening.key && each.old === weakening.old);
      const since = ended.later.slice((ended.later as Version[]).indexOf(version) + 1);
      const culprit = since.find(hasIt);
      const who = culprit ? `commit ${culprit.commit.slice(0, 7)} by ${culprit.author}` : 'a merge';
      found.set(key, { kind: 'contract-weakened', detail: `${who} ${describeWeakening(weakening)}` });
    }
  }
  return [...found.values()];
}

/** What the issue admits to, in any version that records its latest finish. */
function admitted({ agreed, later, now }: EndedIssue): Caveat[] {
  const sameFinish = later.filter(({ issue }) => issue.done_at && issue.done_at === now.issue.done_at);
  const imported = agreed ? agreed.issue.imported : now.issue.imported;
  const all = [...sameFinish, now].flatMap(({ issue, body }) => {
    const stored = caveatsOf({ ...issue, imported }, body().log);
    return [...stored, ...caveatsOf({ ...issue, imported, caveats: undefined }, body().log)];
  });
  const byText = new Map(all.map((caveat) => [caveatText(caveat), caveat]));
  return [...byText.values()].filter(({ kind }) => !READ_FROM_GIT.includes(kind));
}

/** With their folders, since a branch shows the files of a submodule as one path. */
function deliveredPaths({ delivered = [] }: Issue): string[] {
  return delivered.flatMap((line) => {
    const parts = line.slice(line.indexOf(' ') + 1).split('/');
    return parts.map((_, index) => parts.slice(0, index + 1).join('/'));
  });
}

/** Finds the one issue that answers for a caveat: that which delivered its file, or else one whose scope covers it. */
export function ownerAmong(workers: EndedIssue[]): (caveat: PlacedCaveat) => EndedIssue | undefined {
  const byPath = new Map<string, EndedIssue[]>();
  for (const each of workers) for (const path of deliveredPaths(each.now.issue)) pushTo(byPath, path, each);
  const scopes = workers.map((each) => ({ each, scope: compileScope(each.now.issue.scope) }));
  return ({ kind, file }) => {
    const deliverers = byPath.get(file) ?? [];
    const admits = ({ now }: EndedIssue): boolean =>
      caveatsOf(now.issue, []).some((stored) => stored.kind === kind && stored.detail.includes(file));
    return deliverers.find(admits) ?? deliverers[0] ?? scopes.find(({ scope }) => covers(scope, file))?.each;
  };
}

export function changesAny(issue: Issue, changed: Set<string>): boolean {
  if (deliveredPaths(issue).some((path) => changed.has(path))) return true;
  const scope = compileScope(issue.scope);
  return [...changed].some((path) => covers(scope, path));
}

/** An `allow` reaches only the files that the agreed scope let the issue change, whatever it says it delivered. */
export function allowedIn({ agreed }: EndedIssue, path: string, { companions }: Config): CaveatKind[] {
  if (!agreed) return [];
  const { scope, allow = [] } = agreed.issue;
  return !scope.length || covers(compileScope(scope), path) || isCompanion(companions, path) ? allow : [];
}

interface Facts {
  changed: Set<string>;
  /** The `check` setting, as it binds the branch. */
  checks: string[];
  hasOwnWork: boolean;
}

/** All but those of the diff and of a rerun. */
export function recordCaveats(ended: EndedIssue, { changed, checks, hasOwnWork }: Facts): Caveat[] {
  const { issue, body } = ended.now;
  const caveats = admitted(ended);
  const fromGit = contractCaveats(ended, caveats);
  const addOnce = (caveat: Caveat): void => {
    if (!caveats.some(({ kind }) => kind === caveat.kind)) caveats.push(caveat);
  };
  const arrivedFinished = issue.imported !== undefined && !ended.agreed && !issue.done_at;
  if (arrivedFinished) return [...caveats, ...fromGit];

  const required = [...commandsOf(issue), ...(hasOwnWork ? checks : [])];
  const loggedByGate = body().log.some(({ note, text }) => !note && /^(done|merged)\b/.test(text));
  if (!loggedByGate) addOnce({ kind: 'by-hand', detail: 'its log has no record of the gate' });
  const neverPassed = commandsOf(issue).find((command) => !issue.verified?.includes(command));
  if (neverPassed && !issue.forced) addOnce({ kind: 'by-hand', detail: `the gate never ran \`${neverPassed}\`` });
  const hasDelivered = changesAny(issue, changed);
  if (hasOwnWork && !hasDelivered) addOnce({ kind: 'nothing-changed', detail: 'the branch changes none of its files' });
  if (hasOwnWork && hasDelivered) caveats.push(...untouchedScope(issue, [...changed]));
  if (hasOwnWork) uncheckedCaveats(required).forEach(addOnce);
  return [...caveats, ...fromGit];
}

export function unfinishedCaveats(underWay: EndedIssue): PlacedCaveat[] {
  const { id, file } = underWay.now.issue;
  return contractCaveats(underWay, []).map(({ kind, detail }) => ({ kind, detail: `${id}: ${detail}`, file }));
}

export function settingsCaveats({ before, after }: BranchIssues['settings']): PlacedCaveat[] {
  const details = changedCheck(checksOf(before), checksOf(after)).map(({ detail }) => detail);
  for (const key of ['refuse', 'require'] as const) {
    const lost = before[key].filter((name) => !after[key].includes(name));
    if (lost.length) details.push(`the \`${key}\` setting lost ${lost.join(', ')}`);
  }
  return details.map((detail) => ({ kind: 'contract-weakened', detail, file: CONFIG }));
}
