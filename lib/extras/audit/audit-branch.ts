// `arm audit --since`: judges a branch from git alone.

import { namesBeyond, testsOf } from '../../checks/known-failures.ts';
import type { CommandResult } from '../../checks/run.ts';
import type { Caveat, CaveatKind } from '../../diff/caveat.ts';
import type { Finding } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import type { Repo } from '../../git/run.ts';
import { diffCaveats } from '../../issues/evidence/diff-caveats.ts';
import { type Issue, idKey, isDelivered, isWorkType } from '../../issues/model/issue.ts';
import { pushTo } from '../../issues/model/issue-index.ts';
import { checksOf } from '../../issues/store/config.ts';
import { CONFIG, KNOWN_FAILURES } from '../../issues/store/dirs.ts';
import {
  type AuditCaveat,
  allowedIn,
  changesAny,
  contractCommands,
  ownerAmong,
  recordCaveats,
  settingsCaveats,
  unfinishedCaveats,
  weighed,
} from './branch-caveats.ts';
import { branchIssues, type EndedIssue } from './branch-issues.ts';
import { branchRange } from './branch-range.ts';
import { accept, answersQuestion, comesWithAnswer, failsStrict } from './exceptions.ts';
import { type Rerun, type RerunOptions, rerun } from './rerun.ts';
import { branchSpecCaveats } from './spec-caveats.ts';

export interface BranchAuditOptions extends Pick<RerunOptions, 'signal' | 'onProgress'> {
  since: string;
  rerun: boolean;
  strict: boolean;
  accept: string[];
}

export interface BranchAudit {
  since: string;
  base: string;
  head: string;
  rerun: boolean;
  strict: boolean;
  passed: boolean;
  issues: (Pick<Issue, 'id' | 'title' | 'status' | 'outcome'> & { caveats: AuditCaveat[] })[];
  cancelled: Pick<Issue, 'id' | 'title' | 'reason'>[];
  deleted: Pick<Issue, 'id' | 'title'>[];
  /** Those that belong to no finished issue. */
  caveats: AuditCaveat[];
  /** Issue files that cannot be judged. */
  unreadable: Finding[];
  results: CommandResult[];
  warnings: string[];
}

export function allCaveats({ issues, caveats }: Pick<BranchAudit, 'issues' | 'caveats'>): AuditCaveat[] {
  return [...issues.flatMap((issue) => issue.caveats), ...caveats];
}

const NOT_RERUN: Omit<Rerun, 'unconfirmed'> = {
  results: [],
  passWithoutWork: [],
  failWithEarlierTests: [],
  warnings: [],
};

const quoted = (commands: string[]): string => commands.map((command) => `\`${command}\``).join(', ');

function expectationCaveats(commands: string[], { failWithEarlierTests }: Rerun): Caveat[] {
  const failing = commands.filter((command) => failWithEarlierTests.includes(command));
  if (!failing.length) return [];
  return [{ kind: 'expectations-changed', detail: `the earlier tests fail on the new code: ${quoted(failing)}` }];
}

function unprovenCaveats(commands: string[], { passWithoutWork }: Rerun): Caveat[] {
  if (!commands.length || !commands.every((command) => passWithoutWork.includes(command))) return [];
  return [{ kind: 'unproven', detail: `its commands pass without the work too: ${quoted(commands)}` }];
}

function unconfirmedCaveats({ unconfirmed }: Rerun, wasRerun: boolean): (Caveat & { file: string })[] {
  const doubt = wasRerun ? 'which was not seen to fail on the base' : 'which only --rerun can confirm';
  const detail = `the known failures gained ${some(unconfirmed, 10)}, ${doubt}`;
  return unconfirmed.length ? [{ kind: 'contract-weakened', detail, file: KNOWN_FAILURES }] : [];
}

/** The agreed type counts, so calling a task a story excuses nothing. */
function hasOwnWork({ agreed, now }: EndedIssue, parents: Set<string>): boolean {
  return !!now.issue.done_in || (isWorkType((agreed ?? now).issue) && !parents.has(idKey(now.issue.id)));
}

export async function auditBranch(repo: Repo, options: BranchAuditOptions): Promise<BranchAudit> {
  const range = branchRange(repo, options.since);
  const { base, head } = range;
  const changed = new Set(range.changed);
  const onBranch = branchIssues(range);
  const { ended, underWay, all, settings, unreadable } = onBranch;
  const { before, after } = settings;
  const present = ended.filter(({ deleted }) => !deleted);
  const finished = present.filter(({ now }) => isDelivered(now.issue));
  const checks = [...new Set([...checksOf(before), ...checksOf(after)])];
  const allCriteria = finished.flatMap(contractCommands);
  const commands = [...new Set([...allCriteria, ...checks])];
  const inDiff = diffCaveats(repo, { from: base, to: head }, commands);
  const limits = { setup: before.setup || after.setup, timeout: before.verify_timeout };
  const known = { before: testsOf(before.knownFailures), after: testsOf(after.knownFailures) };
  const ran = options.rerun
    ? await rerun(range, commands, { ...options, ...limits, checks, criteria: allCriteria, known })
    : { ...NOT_RERUN, unconfirmed: namesBeyond(known.after, known.before) };

  const parents = new Set(all.filter(({ status }) => status !== 'cancelled').map(({ parent = '' }) => idKey(parent)));
  const workers = finished.filter((each) => hasOwnWork(each, parents));
  const ownerOf = ownerAmong(workers);
  const byOwner = new Map<string, typeof inDiff>();
  for (const caveat of inDiff) pushTo(byOwner, ownerOf(caveat)?.now.issue.id ?? '', caveat);
  // Two issues may change one file, and one `allow` is enough.
  const allowing = finished.filter(({ agreed }) => agreed?.issue.allow?.length);
  const allowedFor = (file: string): CaveatKind[] =>
    allowing.flatMap((each) => (changesAny(each.now.issue, new Set([file])) ? allowedIn(each, file, before) : []));

  const ofSettings = settingsCaveats(settings);
  const ofSpecs = branchSpecCaveats(range, onBranch);
  const issues = finished.map((each) => {
    const { id, title, status, outcome, file } = each.now.issue;
    const facts = { changed, checks, hasOwnWork: hasOwnWork(each, parents) };
    const criteria = contractCommands(each);
    const ownChecks = facts.hasOwnWork ? checks : [];
    const recorded = recordCaveats(each, facts);
    const ofIssue = [
      // A swapped `check` is listed once, at the settings, although each issue under way then has recorded it.
      ...recorded.filter(({ detail }) => !ofSettings.some((setting) => setting.detail === detail)),
      ...ofSpecs(each).filter(({ detail }) => !recorded.some((known) => known.detail === detail)),
      ...unprovenCaveats(criteria.length ? criteria : ownChecks, ran),
      ...expectationCaveats([...new Set([...criteria, ...ownChecks])], ran),
    ];
    const isAnswer = answersQuestion(each, range.changed);
    const allow = (caveat: Caveat): CaveatKind[] | undefined =>
      isAnswer && comesWithAnswer(caveat) ? [caveat.kind] : each.agreed?.issue.allow;
    const caveats = [
      ...ofIssue.map((caveat) => weighed({ ...caveat, file }, allow(caveat))),
      ...(byOwner.get(id) ?? []).map((caveat) => weighed(caveat, allowedFor(caveat.file))),
    ];
    return { id, title, status, outcome, caveats };
  });

  const elsewhere = [
    ...ofSettings,
    ...unconfirmedCaveats(ran, options.rerun),
    ...underWay.flatMap(unfinishedCaveats),
    ...(byOwner.get('') ?? []),
    ...expectationCaveats(workers.length ? [] : checks, ran).map((caveat) => ({ ...caveat, file: CONFIG })),
  ];
  const caveats = elsewhere.map((caveat) => weighed(caveat));
  const unknownNames = accept(options.accept, issues, caveats);
  const isDoubtful = unreadable.length > 0 || allCaveats({ issues, caveats }).some(failsStrict);
  return {
    since: options.since,
    base,
    head,
    rerun: options.rerun,
    strict: options.strict,
    passed: ran.results.every(({ passed }) => passed) && !(options.strict && isDoubtful),
    issues,
    cancelled: present
      .filter(({ now }) => now.issue.status === 'cancelled')
      .map(({ now: { issue } }) => ({ id: issue.id, title: issue.title, reason: issue.reason })),
    deleted: ended.filter(({ deleted }) => deleted).map(({ now: { issue } }) => ({ id: issue.id, title: issue.title })),
    caveats,
    unreadable,
    results: ran.results,
    warnings: [...ran.warnings, ...unknownNames],
  };
}
