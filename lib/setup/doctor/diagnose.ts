import { join } from 'node:path';
import type { Finding } from '../../files/errors.ts';
import { formatDuration, shellWord, some } from '../../files/format.ts';
import { breakAbandoned, isAbandoned } from '../../files/lock.ts';
import { listFolder } from '../../files/paths.ts';
import { recentCommits } from '../../git/history.ts';
import { MINIMUM_GIT } from '../../git/run.ts';
import { gitVersionFault } from '../../git/version.ts';
import { DECISIONS } from '../../issues/actions/decisions.ts';
import { reasonToKeep, removeTaskWorktree, taskWorktrees } from '../../issues/actions/task-worktrees.ts';
import { inTransaction } from '../../issues/actions/transaction.ts';
import { changeStatusLocked } from '../../issues/actions/transition.ts';
import { errorsFirst, storeFindings } from '../../issues/actions/validate.ts';
import { changesText, findLanding } from '../../issues/claims/landed-work.ts';
import { holderName, isDisputed } from '../../issues/claims/lease.ts';
import { dropLease, readLeases } from '../../issues/claims/lease-files.ts';
import { readTracker, type Tracker } from '../../issues/claims/tracker.ts';
import { type Issue, isFinished } from '../../issues/model/issue.ts';
import { findIssue, isLeaf, isTaken } from '../../issues/model/issue-index.ts';
import { checksOf } from '../../issues/store/config.ts';
import { STORE } from '../../issues/store/dirs.ts';
import { loadRecords } from '../../issues/store/record-files.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { gitHookFaults } from '../git-hook.ts';
import { hookFaults, settingsFaults } from '../hook-faults.ts';
import type { HookHost } from '../hook-host.ts';
import { mergeDriverFaults } from '../merge-driver.ts';
import { opsLogAdvice } from '../ops-logs.ts';
import { watchFaults } from './check-faults.ts';
import { hiddenFailures } from './hidden-failures.ts';
import { lostFiles } from './lost-work.ts';
import { worktreeFaults } from './worktree-faults.ts';

/** A finding, with the repair for it if that can lose nothing. */
export interface RepairableFinding extends Finding {
  repair?: () => void;
  /** It works as it is: `--fix` renews it, and nothing warns of it. */
  harmless?: boolean;
}

export interface HealthCheck {
  id: string;
  severity: Finding['severity'];
  explanation: string;
  check(
    ws: Workspace,
    tracker: Tracker,
    clients: HookHost[],
  ): Iterable<Omit<RepairableFinding, 'severity' | 'rule' | 'line'>>;
}

const RECENT_COMMITS = 500;

/** `auth-2`, `v1.2` and `fix`, each without the punctuation around it */
const ID_LIKE_WORD = /[\p{L}\p{N}](?:[\p{L}\p{N}_.-]*[\p{L}\p{N}])?/gu;

/** A letter beside a digit or hyphen: `T1`, `add-login` */
const UNLIKE_PROSE = /^(?=.*\p{L})(?=.*[\d-])/u;

export const HEALTH_CHECKS: HealthCheck[] = [
  {
    id: 'git-version',
    severity: 'warning',
    explanation: `The installed git is older than ${MINIMUM_GIT}.`,
    *check(ws) {
      const fault = ws.dirs.checkout && gitVersionFault(repoOf(ws));
      if (fault) yield { file: '.git', ...fault };
    },
  },
  {
    id: 'unfinished-commit',
    severity: 'warning',
    explanation: `One of the last ${RECENT_COMMITS} commits names an unfinished task in its subject.`,
    *check(ws, { store }) {
      const named = new Set<Issue>();
      for (const commit of ws.dirs.checkout ? recentCommits(repoOf(ws), RECENT_COMMITS, STORE) : []) {
        for (const { 0: word, index } of commit.subject.matchAll(ID_LIKE_WORD)) {
          const issue = findIssue(store, word);
          // An ID that is an ordinary word or number counts only in brackets or after `#`.
          const marked = /[([#]/.test(commit.subject[index - 1] ?? '') || UNLIKE_PROSE.test(word);
          if (issue?.id !== word || !marked || named.has(issue) || isFinished(issue) || !isLeaf(store, issue)) continue;
          named.add(issue);
          const fix = `If the work is finished, claim it and run \`arm done ${word} --outcome TEXT\`.`;
          yield { file: issue.file, message: `commit ${commit.id} names ${word}, which is ${issue.status}`, fix };
        }
      }
    },
  },
  {
    id: 'expired-claim',
    severity: 'warning',
    explanation: 'A claim has expired.',
    *check(_, { claims, now }) {
      for (const claim of [...claims.values()].filter(({ live }) => !live)) {
        const age = claim.since ? `expired ${formatDuration(now - claim.expires)} ago` : 'has expired';
        const message = `the claim of ${holderName(claim) || 'nobody'} on ${claim.id} ${age}`;
        yield {
          file: claim.file,
          message,
          fix: `Take it over with \`arm claim ${claim.id}\`, then finish or release it.`,
        };
      }
    },
  },
  {
    id: 'orphan-lease',
    severity: 'warning',
    explanation: 'This clone records a claim on an issue that does not exist. `--fix` drops it.',
    *check({ dirs }, { store }) {
      for (const { id, file } of (readLeases(dirs) ?? []).filter(
        (lease) => !isDisputed(lease) && !isTaken(store, lease.id),
      )) {
        const repair = (): void => withStoreLock(dirs, () => dropLease(dirs, id));
        yield { file, message: `there is a lease for the unknown issue ${id}`, fix: 'Run `arm doctor --fix`.', repair };
      }
    },
  },
  {
    id: 'orphan-decision',
    severity: 'warning',
    explanation: 'A decision is for an issue that does not exist.',
    *check({ dirs }, { store }) {
      for (const { id, issue, file } of loadRecords(dirs, DECISIONS).records) {
        if (!issue || isTaken(store, issue)) continue;
        yield {
          file,
          message: `decision ${id} is for the unknown issue ${issue}`,
          fix: 'Correct `issue`, or remove that key.',
        };
      }
    },
  },
  {
    id: 'landed',
    severity: 'warning',
    explanation: 'The work of a `done` issue has reached its target branch. `--fix` marks it `merged`.',
    *check(ws, { store }) {
      for (const issue of store.issues) {
        if (issue.status !== 'done' || !issue.delivered?.length) continue;
        const landing = findLanding(ws, issue);
        if (landing.missing.length) continue;
        const repair = (): void =>
          void inTransaction(ws, (tracker) => changeStatusLocked(ws, tracker, issue.id, 'merged'));
        yield {
          file: issue.file,
          message: `${issue.id} is done and has ${changesText(landing) ?? 'landed'}`,
          fix: `Run \`arm merged ${issue.id}\`.`,
          repair,
        };
      }
    },
  },
  {
    id: 'lost-work',
    severity: 'warning',
    explanation: 'The work of a `done` issue is in no worktree, branch or stash, as after `/rewind`.',
    *check(ws, { store, clone }) {
      for (const issue of store.issues) {
        const { id, file, status, claimed_in } = issue;
        const doneElsewhere = clone !== undefined && claimed_in !== undefined && claimed_in !== clone;
        const lost = status === 'done' && !doneElsewhere ? lostFiles(ws, issue) : [];
        if (!lost.length) continue;
        yield {
          file,
          message: `${id} is done, but its work is nowhere in this clone: ${some(lost)}`,
          fix: `If it is on a branch elsewhere, fetch that. To do it again, run \`arm reopen ${id}\`.`,
        };
      }
    },
  },
  {
    id: 'stale-lock',
    severity: 'warning',
    explanation: 'A lock outlived its process. `--fix` removes it, and so does the next process that needs it.',
    *check({ dirs }) {
      for (const name of listFolder(dirs.run).filter((each) => /(^|\.)lock$/.test(each))) {
        const path = join(dirs.run, name);
        if (!isAbandoned(path)) continue;
        const repair = (): void => breakAbandoned(path);
        yield {
          file: `${STORE}/run/${name}`,
          message: 'a stale lock: its process has ended',
          fix: 'Run `arm doctor --fix`.',
          repair,
        };
      }
    },
  },
  {
    id: 'leftover-worktree',
    severity: 'warning',
    explanation: 'A merged or cancelled issue still has a worktree. `--fix` removes it if all in it has landed.',
    *check(ws, tracker) {
      for (const worktree of taskWorktrees(ws, tracker)) {
        const { issue, dir, missing } = worktree;
        if (!missing && issue.status !== 'merged' && issue.status !== 'cancelled') continue;
        const kept = reasonToKeep(ws, tracker, worktree);
        yield {
          file: issue.file,
          message: `the worktree ${dir} of ${issue.id} is left over${kept ? `, and is kept because ${kept}` : ''}`,
          fix: kept
            ? `Save what you need, then run \`git worktree remove ${shellWord(dir)}\`.`
            : 'Run `arm doctor --fix`.',
          repair: kept ? undefined : () => removeTaskWorktree(ws, worktree),
        };
      }
    },
  },
  {
    id: 'worktree-place',
    severity: 'warning',
    explanation: 'A test runner would collect a worktree in the checkout, or the `worktrees` folder cannot be used.',
    check: worktreeFaults,
  },
  {
    id: 'check-watches',
    severity: 'warning',
    explanation: 'The `check` starts a test runner in watch mode, so it may never end.',
    check: ({ dirs, config }) => watchFaults(dirs.root, checksOf(config)),
  },
  {
    id: 'hidden-failure',
    severity: 'warning',
    explanation: '`check` or a `run:` criterion ends in `| tail`, `|| true` or the like, which hides a failure.',
    check: hiddenFailures,
  },
  {
    id: 'ops-log',
    severity: 'warning',
    explanation:
      '`.armature/ops/` holds logs from the tracker of the same name written in Go, which have not been imported.',
    *check({ dirs }) {
      const fix = opsLogAdvice(dirs);
      if (fix) yield { file: `${STORE}/ops`, message: 'these issues are not in the store', fix };
    },
  },
  {
    id: 'hooks',
    severity: 'warning',
    explanation: 'Hooks are missing, switched off, or point at nothing. `--fix` repairs those that are installed.',
    check: (ws, _, clients) => hookFaults(ws.dirs, clients),
  },
  {
    id: 'git-hook',
    severity: 'warning',
    explanation:
      'The git hook calls an `arm` that is gone, is where git does not run it, or has renamed yours. `--fix` mends it.',
    check: gitHookFaults,
  },
  {
    id: 'merge-driver',
    severity: 'warning',
    explanation: 'The merge driver calls an `arm` that is gone. `--fix` points it at this one.',
    check: mergeDriverFaults,
  },
  {
    id: 'settings',
    severity: 'error',
    explanation: 'The client would reject a settings file, and with it every hook in that file.',
    check: (ws, _, clients) => clients.flatMap((client) => settingsFaults(ws.dirs, client)),
  },
];

/** What the rooms below this one bring to a diagnosis. */
export interface Installed {
  clients: HookHost[];
  extraChecks: HealthCheck[];
}

function allFindings(ws: Workspace, { clients, extraChecks }: Installed, tracker: Tracker): RepairableFinding[] {
  const healthFindings = [...HEALTH_CHECKS, ...extraChecks].flatMap(({ id, severity, check }) =>
    [...check(ws, tracker, clients)].map((found) => ({ severity, rule: id, line: 1, ...found })),
  );
  return errorsFirst([
    ...storeFindings(ws, tracker).filter(({ severity }) => severity === 'error'),
    ...tracker.store.misplaced,
    ...healthFindings,
  ]);
}

export function diagnose(ws: Workspace, installed: Installed, tracker = readTracker(ws)): RepairableFinding[] {
  return allFindings(ws, installed, tracker).filter(({ harmless }) => !harmless);
}

/** Repairs until nothing more can be, since one repair can allow the next. Returns what was repaired. */
export function repairAll(ws: Workspace, installed: Installed): Finding[] {
  const fixed = new Map<string, Finding>();
  for (let before = -1; before < fixed.size; ) {
    before = fixed.size;
    for (const { repair, harmless, ...finding } of allFindings(ws, installed, readTracker(ws))) {
      const key = finding.file + finding.message;
      if (!repair || fixed.has(key)) continue;
      repair();
      fixed.set(key, finding);
    }
  }
  return [...fixed.values()];
}
