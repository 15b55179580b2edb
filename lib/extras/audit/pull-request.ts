import { type Caveat, caveatText, inBrief, isSerious } from '../../diff/caveat.ts';
import { ArmError } from '../../files/errors.ts';
import { oneLine, some } from '../../files/format.ts';
import { defaultBranch, mainRemote } from '../../git/default-branch.ts';
import { branchesNamed, currentBranch } from '../../git/refs.ts';
import { uncommitted } from '../../git/worktrees.ts';
import { contractAdditions } from '../../issues/actions/contract-additions.ts';
import { decisionsInForce } from '../../issues/actions/decisions.ts';
import { issueBody, readCaveats } from '../../issues/actions/show.ts';
import type { LogEntry } from '../../issues/model/body.ts';
import { type Issue, isDelivered, isFinished } from '../../issues/model/issue.ts';
import { getIssue, isContainer, type Store, treeOf } from '../../issues/model/issue-index.ts';
import { readableName } from '../../issues/model/readable-name.ts';
import { DEFAULT_CONFIG } from '../../issues/store/config.ts';
import { STORE } from '../../issues/store/dirs.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { branchIssues } from './branch-issues.ts';
import { branchRange } from './branch-range.ts';
import { code, plain, section, withinLimit } from './markdown.ts';

export interface PullRequest {
  title: string;
  body: string;
  warnings: string[];
  caveats: (Caveat & { id: string })[];
}

/** GitHub takes 65,536 characters in a description, and 256 in a title. */
export const BODY_BYTES = 65_000;
const TITLE_CHARACTERS = 256;
/** In a description that is too long, so that one pasted log does not push out the rest. */
const LINE_CHARACTERS = 1000;

const clipped = (text: string, most: number): string => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

export function fitted(lines: string[], bytes: number): string {
  const fits = Buffer.byteLength(lines.join('\n')) < bytes;
  return withinLimit(fits ? lines : lines.map((line) => clipped(line, LINE_CHARACTERS)), bytes, '`arm show`').trim();
}

const item = (id: string, text: string): string => `- **${plain(id)}** ${plain(text)}`;

function taskText(issue: Issue): string {
  const { title, status, outcome, reason, forced } = issue;
  const result = isDelivered(issue) ? (outcome ?? status) : `${status}${reason ? ` (${reason})` : ''}`;
  return `${title}: ${result}${forced ? ` (forced: ${forced})` : ''}`;
}

/** Each reopening of finished work, and the outcome that followed it. An answer to a blocked issue is not one. */
function reworkIn(log: LogEntry[]): string[] {
  const events = log.flatMap(({ note, text }) =>
    !note && /^(done|reopened|blocked|cancelled)\b/.test(text) ? text : [],
  );
  return events.flatMap((text, at) => {
    if (!text.startsWith('reopened') || !events[at - 1]?.startsWith('done')) return [];
    return `${text} → ${events.slice(at).find((later) => later.startsWith('done')) ?? 'not done again'}`;
  });
}

/** The notes since the first claim. Earlier ones belong to the planning. */
function notesIn(log: LogEntry[]): string[] {
  const claim = log.findIndex(({ note, text }) => !note && text.startsWith('claimed'));
  return log.slice(claim + 1).flatMap(({ note, worker, text }) => (note ? `${readableName(worker)}: ${text}` : []));
}

/** What the branch's commits finished, as the audit sees it, and what was finished here and is not committed yet. */
function finishedOnBranch(ws: Workspace, store: Store, pending: string[], base?: string): Issue[] {
  const repo = repoOf(ws);
  const remote = ws.dirs.checkout && mainRemote(repo);
  // With no remote, `arm init --yes` protects no branch, so the usual names come last.
  const named = [...ws.config.protected_branches, ...DEFAULT_CONFIG.protected_branches];
  const trunks = [(remote && defaultBranch(repo, remote)) || [], named].flat();
  const fix = 'Name the issues, or give the branch to merge into with --base.';
  const since = ws.dirs.checkout && (base ?? trunks.find((name) => branchesNamed(repo, [name]).length));
  if (!since) throw new ArmError('usage', 'No issue is named, and there is no branch to compare with', fix);
  // The local trunk may be behind the remote's, which is what the pull request is compared with.
  const target = branchesNamed(repo, [since]).find((ref) => ref === `refs/remotes/${remote}/${since}`) ?? since;
  const ended = new Set(branchIssues(branchRange(repo, target)).ended.map(({ now }) => now.issue.id));
  const branch = currentBranch(repo);
  const finished = store.issues.filter(
    (issue) => isDelivered(issue) && (ended.has(issue.id) || (issue.branch === branch && pending.includes(issue.file))),
  );
  if (!finished.length) throw new ArmError('usage', `This branch has finished no issue since ${since}`, fix);
  return finished;
}

/** With no IDs, it describes what the branch has finished since `base`. */
export function draftPullRequest(ws: Workspace, ids: string[], base?: string): PullRequest {
  const store = loadStore(ws.dirs);
  const pending = ws.dirs.checkout ? uncommitted(repoOf(ws, ws.dirs.root), [STORE]) : [];
  const named = ids.length ? ids.map((id) => getIssue(store, id)) : finishedOnBranch(ws, store, pending, base);
  // A story that this branch closes may have tasks that earlier branches finished.
  const tree = ids.length ? [...new Set(named.flatMap((issue) => treeOf(store, issue)))] : named;
  const tops = tree.filter(({ parent }) => !tree.some(({ id }) => id === parent));
  const tasks = tree.filter((issue) => !isContainer(store, issue));
  const decisions = decisionsInForce(ws.dirs).filter((decision) => tree.some((issue) => issue.id === decision.issue));
  const caveats = tree
    .flatMap((issue) => inBrief(readCaveats(ws, issue)).map((caveat) => ({ id: issue.id, ...caveat })))
    .sort((a, b) => Number(isSerious(b)) - Number(isSerious(a)));
  const ofEach = (read: (issue: Issue) => string[], issues = tree): string[] =>
    issues.flatMap((issue) => read(issue).map((text) => item(issue.id, text)));
  const summaries = tops.flatMap((top) => (tasks.includes(top) ? top.dod : (top.outcome ?? top.dod)) ?? []);
  const lines = [
    ...section(
      '## Caveats',
      caveats.map((caveat) => item(caveat.id, caveatText(caveat))),
    ),
    ...(caveats.length && summaries.length ? ['## Summary', ''] : []),
    ...summaries.flatMap((text) => [plain(text), '']),
    ...section(
      '## Tasks',
      ofEach((issue) => [taskText(issue)], tasks),
    ),
    ...section(
      '## Reopened',
      ofEach((issue) => reworkIn(issueBody(ws, issue).log)),
    ),
    ...section(
      '## Notes',
      ofEach((issue) => notesIn(issueBody(ws, issue).log)),
    ),
    ...section(
      '## Added under a claim',
      ofEach((issue) => contractAdditions(ws, issue)),
    ),
    ...section(
      '## Decisions',
      decisions.map(
        ({ topic, choice, rationale }) => `- ${plain(`${topic}: ${choice}${rationale ? ` (${rationale})` : ''}`)}`,
      ),
    ),
    ...section(
      '## Verified',
      [...new Set(tree.flatMap(({ verified = [] }) => verified))].map((line) => `- ${code(line)}`),
    ),
  ];
  const unfinished = tasks.filter((issue) => !isFinished(issue)).map((issue) => issue.id);
  const type = tops.every((top) => top.type === 'bug') ? 'fix' : 'feat';
  const title = `${type}(${some(tops.map(({ id }) => id))}): ${oneLine(tops.map((top) => top.title).join('; '))}`;
  return {
    title: clipped(title, TITLE_CHARACTERS),
    body: fitted(lines, BODY_BYTES),
    caveats,
    warnings: [
      ...(unfinished.length ? [`not finished: ${some(unfinished)}`] : []),
      ...(pending.length
        ? [`uncommitted tracker changes would be left out: ${some(pending)}. Run \`git add ${STORE} && git commit\`.`]
        : []),
    ],
  };
}
