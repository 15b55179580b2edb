import { clip, shellWord, some } from '../../files/format.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { commandsOf, type Issue, idKey, isFinished, isVague, isWorkType } from '../model/issue.ts';
import { childrenOf, isContainer, treeOf } from '../model/issue-index.ts';
import { separateFixAdvice, widenCommand } from '../model/scope-advice.ts';
import { checksOf } from '../store/config.ts';
import { citationFix, lacksCitation } from './at-rest.ts';
import { REFUSED_CAVEATS } from './refused-caveats.ts';
import type { Change, ChangeRule } from './rule.ts';

/** A container has no work of its own to judge, unless it is claimed, or is a task whose children were all cancelled. */
export function hasOwnWork(tracker: Tracker, issue: Issue): boolean {
  const undelegated =
    isWorkType(issue) &&
    issue.scope.length > 0 &&
    childrenOf(tracker.store, issue).every(({ status }) => status === 'cancelled');
  return !isContainer(tracker.store, issue) || undelegated || claimOn(tracker, issue) !== undefined;
}

export function requiredCommands(tracker: Tracker, issue: Issue): string[] {
  const checks = hasOwnWork(tracker, issue) ? checksOf(tracker.config) : [];
  return [...new Set([...commandsOf(issue), ...checks])];
}

/** The required commands that have not passed on the work as it is now. */
export function unprovenCommands(change: Change): string[] {
  return requiredCommands(change.tracker, change.after.issue).filter((command) => {
    const { receipt, digest } = change.work();
    // The check may have become a criterion since it was excused.
    if (receipt?.excused?.[command] && commandsOf(change.after.issue).includes(command)) return true;
    return receipt?.digest !== digest || !receipt.passed?.includes(command);
  });
}

const ownWork = ({ tracker, after }: Change): boolean => hasOwnWork(tracker, after.issue);

/** What `done` needs. `--force` skips all of it, unless the `refuse` setting names `forced`. */
export const GATE_RULES: ChangeRule[] = [
  {
    id: 'gate-children',
    explanation: 'Every child is done, merged or cancelled.',
    *check({ tracker: { store }, after: { issue } }) {
      const broken = store.broken.filter((item) => idKey(item.parent ?? '') === idKey(issue.id));
      const left = [...childrenOf(store, issue).filter((child) => !isFinished(child)), ...broken].map(({ id }) => id);
      const fix = `Finish or cancel them: see \`arm list --parent ${issue.id}\`.`;
      if (left.length) yield { key: 'status', message: `${issue.id} has unfinished children: ${some(left)}`, fix };
    },
  },
  {
    id: 'gate-outcome',
    explanation: '`outcome` says what was delivered.',
    judgesOutcome: true,
    *check(change) {
      const { id, outcome } = change.after.issue;
      if (!ownWork(change) || (outcome && !isVague(outcome))) return;
      yield {
        key: outcome ? 'outcome' : 'status',
        message: outcome ? `the outcome "${outcome}" does not say what was delivered` : `${id} has no outcome`,
        fix: change.permit.byEdit
          ? 'Add `outcome: <what now works, and where>` to the frontmatter, or pass `--outcome TEXT`.'
          : `Say what now works, and where: \`arm done ${id} --outcome TEXT\`.`,
      };
    },
  },
  {
    id: 'gate-checklist',
    explanation: 'Every checkbox in the body is ticked.',
    *check({ after }) {
      for (const box of after.body().boxes.filter(({ ticked }) => !ticked)) {
        const fix = `Do it, then run \`arm tick ${after.issue.id} ${shellWord(box.text.slice(0, 60))}\`.`;
        yield { line: box.index + 1, message: `open checkbox: ${clip(box.text, 200)}`, fix };
      }
    },
  },
  {
    id: 'gate-verify',
    explanation: "Every `run:` criterion and the project's `check` passed on the work as it is now.",
    *check(change) {
      const { issue } = change.after;
      const unproven = unprovenCommands(change);
      if (!unproven.length) return;
      const { receipt, digest } = change.work();
      const fresh = receipt?.digest === digest;
      const failed = fresh && unproven.some((command) => receipt.failed?.includes(command));
      const state = receipt && !fresh ? 'the work has changed since it was verified' : 'not verified yet';
      const message = `${failed ? 'failed when last verified' : state}: ${some(unproven)}`;
      yield { key: 'acceptance', message, fix: `Run \`arm verify ${issue.id}\` and get it to pass.` };
    },
  },
  {
    id: 'gate-scope',
    explanation: 'Every change that the holder made is inside `scope`.',
    *check(change) {
      const outOfScope = ownWork(change) ? change.work().outOfScope : [];
      if (!outOfScope.length) return;
      const fix = [
        `If the work needs them, run \`${widenCommand(change.after.issue.id, outOfScope)}\`.`,
        separateFixAdvice(outOfScope, change.tracker.config.quick_issues),
        'Take back only what you changed by mistake.',
      ].join(' ');
      yield { key: 'scope', message: `changed outside the scope: ${some(outOfScope, 10)}`, fix };
    },
  },
  REFUSED_CAVEATS,
  {
    id: 'gate-worktree',
    explanation: "The holder's worktree still exists, so the work in it can be judged.",
    *check(change) {
      const gone = ownWork(change) && change.work().gone;
      const fix = 'Check its branch out again with `git worktree add`, or merge it here, and finish from there.';
      if (gone) yield { key: 'status', message: `the work was in ${gone}, which is gone`, fix };
    },
  },
  {
    id: 'gate-citation',
    explanation: 'Where citations are required, the issue and everything under it is cited.',
    *check({ tracker, after: { issue } }) {
      const ids = treeOf(tracker.store, issue)
        .filter((each) => lacksCitation(tracker, each))
        .map(({ id }) => id);
      if (ids.length) yield { key: 'id', message: `uncited: ${some(ids, 20)}`, fix: citationFix(tracker, ids) };
    },
  },
  {
    id: 'gate-branch',
    explanation: 'The work is not on one of `protected_branches`.',
    *check(change) {
      const branch = ownWork(change) ? change.work().branch : undefined;
      if (!branch || !change.tracker.config.protected_branches.includes(branch)) return;
      yield { key: 'status', ...protectedBranch(change.after.issue, branch) };
    },
  },
];

export function protectedBranch({ id }: Issue, branch: string): { message: string; fix: string } {
  return {
    message: `${id} cannot be finished on the protected branch ${branch}`,
    fix: `Run \`git switch -c task/${id}\`, or change \`protected_branches\` in .armature/config.md.`,
  };
}
