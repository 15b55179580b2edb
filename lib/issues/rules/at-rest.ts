import { shellWord, some } from '../../files/format.ts';
import type { Tracker } from '../claims/tracker.ts';
import {
  commandsOf,
  type Issue,
  idKey,
  isDelivered,
  isFinished,
  missingContract,
  type Problem,
} from '../model/issue.ts';
import { isLeaf, isTaken } from '../model/issue-index.ts';
import type { IssueRule } from './rule.ts';

export function cycleProblem(cycle: Issue[]): Problem {
  const [first, second = first] = cycle;
  const ids = cycle.map((issue) => issue.id);
  const shown = ids.length > 20 ? [...ids.slice(0, 20), `(${ids.length - 20} more)`] : ids;
  const waits = (issue: Issue, at: number): string | undefined =>
    issue.blocked_by.find((id) => id.toLowerCase() === ids[(at + 1) % ids.length]?.toLowerCase());
  const at = cycle.findIndex(waits);
  const source = cycle[at];
  return {
    key: first?.blocked_by.length ? 'blocked_by' : 'parent',
    message: `cycle: ${[...shown, ids[0]].join(' -> ')} wait for each other`,
    fix: source
      ? `Remove one link, such as with \`arm unlink --source ${source.id} --dep ${waits(source, at)}\`.`
      : `Change the \`parent\` of ${second?.id}.`,
  };
}

export function isCited(tracker: Tracker, issue: Issue): boolean {
  return issue.citation_accepted !== undefined || (issue.sources ?? []).some((id) => tracker.sources().has(idKey(id)));
}

export function requiresCitations(tracker: Tracker): boolean {
  const { citations } = tracker.config;
  return citations === 'always' || (citations === 'auto' && tracker.sources().size > 0);
}

/** A quick fix such as `arm create "Fix the typo"` comes from no spec. */
function isTitleOnly({ store }: Tracker, issue: Issue): boolean {
  return !issue.parent && !issue.dod && !issue.scope.length && !issue.acceptance.length && isLeaf(store, issue);
}

export function lacksCitation(tracker: Tracker, issue: Issue): boolean {
  if (tracker.config.citations === 'auto' && isTitleOnly(tracker, issue)) return false;
  return requiresCitations(tracker) && issue.status !== 'cancelled' && !isCited(tracker, issue);
}

export function citationFix(tracker: Tracker, ids: string[]): string {
  const source = tracker.sources().size === 1 ? [...tracker.sources()][0] : 'SOURCE';
  const issues = `--issue ${ids.slice(0, 20).join(' ')}`;
  return `Run \`arm source-link ${issues} --source-id ${source}\`, or \`arm accept-citation ${issues} --rationale TEXT\`.`;
}

export function contractFix(id: string, missing: string[]): string {
  const flags: Record<string, string> = { dod: '--dod TEXT', scope: '--add-scope PATH', acceptance: '--run COMMAND' };
  return `Add ${missing.join(', ')} to the frontmatter, or run \`arm amend ${id} ${missing.map((key) => flags[key]).join(' ')}\``;
}

/** What must hold of every issue, however it came to be as it is. */
export const ISSUE_RULES: IssueRule[] = [
  {
    id: 'bad-value',
    explanation: 'A field holds an invalid value.',
    check: (issue) => issue.problems ?? [],
  },
  {
    id: 'missing-parent',
    explanation: '`parent` names no issue.',
    *check({ id, parent }, { store }) {
      if (!parent || isTaken(store, parent)) return;
      const fix = `Create ${parent} first, or correct \`parent\`.`;
      yield { key: 'parent', message: `the parent of ${id}, ${parent}, does not exist`, fix };
    },
  },
  {
    id: 'missing-blocker',
    explanation: '`blocked_by` names no issue.',
    *check({ id, blocked_by }, { store }) {
      for (const blocker of blocked_by) {
        if (isTaken(store, blocker)) continue;
        const fix = `Create ${blocker} first, or take it out of \`blocked_by\`.`;
        yield { key: 'blocked_by', message: `${id} waits for ${blocker}, which does not exist`, fix };
      }
    },
  },
  {
    id: 'unknown-source',
    explanation: '`sources` names no registered source.',
    *check({ id, sources = [] }, tracker) {
      for (const source of sources.filter((name) => !tracker.sources().has(idKey(name)))) {
        const fix = `Register it with \`arm sources add --id ${shellWord(source)} --url PATH\`, or take it out of \`sources\`.`;
        yield { key: 'sources', message: `unknown source: ${source}, cited by ${id}`, fix };
      }
    },
  },
  {
    id: 'contract',
    explanation:
      'An unfinished task lacks `dod`, `scope` or `acceptance`. On a draft or an imported issue it is a warning.',
    *check(issue, { store, config }) {
      const missing = isFinished(issue) ? [] : missingContract(issue, config);
      if (!missing.length || !isLeaf(store, issue)) return;
      const lenient = issue.status === 'draft' || issue.imported !== undefined;
      for (const key of missing) {
        const fix = `${contractFix(issue.id, missing)}${lenient ? '' : '; until then it can be a draft'}.`;
        yield { key: 'status', message: `${issue.id} has no ${key}`, fix, severity: lenient ? 'warning' : 'error' };
      }
    },
  },
];

/** An issue that was imported finished never met the gate. */
const passedGate = (issue: Issue): boolean => isDelivered(issue) && (!issue.imported || issue.done_at !== undefined);

/** What the completion gate leaves behind. They judge a file that was finished some other way. */
export const RECORD_RULES: IssueRule[] = [
  {
    id: 'uncited',
    explanation: 'An issue cites no source, although the `citations` setting requires one.',
    *check(issue, tracker) {
      const exempt = tracker.config.citations === 'auto' && isFinished(issue);
      if (exempt || !lacksCitation(tracker, issue)) return;
      yield { key: 'id', message: `uncited node: ${issue.id}`, fix: citationFix(tracker, [issue.id]) };
    },
  },
  {
    id: 'merge-conflict',
    explanation: 'A merge found two values for one field. The key `conflicts` has the one that was not kept.',
    *check({ id, conflicts = [] }) {
      const fix = 'Put in the right value, then delete this entry from `conflicts`.';
      for (const conflict of conflicts)
        yield { key: 'conflicts', message: `${id} has a conflict from a merge. ${conflict}`, fix };
    },
  },
  {
    id: 'done-outcome',
    explanation: 'A finished task has no `outcome`.',
    *check(issue, { store }) {
      if (!passedGate(issue) || issue.outcome || !isLeaf(store, issue)) return;
      const fix = 'Add `outcome:` saying what was delivered.';
      yield { key: 'status', message: `${issue.id} is ${issue.status} without an outcome`, fix };
    },
  },
  {
    id: 'done-unverified',
    explanation: 'A finished issue has a `run:` criterion that never passed, and was not forced.',
    *check(issue) {
      if (!passedGate(issue) || issue.forced) return;
      const unproven = commandsOf(issue).filter((command) => !issue.verified?.includes(command));
      if (!unproven.length) return;
      yield {
        key: 'status',
        message: `${issue.id} is ${issue.status}, but never passed: ${some(unproven)}`,
        fix: `Reopen it with \`arm reopen ${issue.id}\`, claim it, and finish it through the gate.`,
      };
    },
  },
];
