import { existsSync } from 'node:fs';
import { clip, shellWord } from '../../files/format.ts';
import { currentBranch } from '../../git/refs.ts';
import { isDelegated, isOrchestrated } from '../claims/lease.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { companionsText } from '../model/companions.ts';
import { criterionText, type Issue, idKey } from '../model/issue.ts';
import { ancestorsOf, findIssue, getIssue } from '../model/issue-index.ts';
import { scopePath } from '../model/scope.ts';
import { checksOf } from '../store/config.ts';
import { isDual } from '../store/store-mode.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { decisionsInForce, decisionText } from './decisions.ts';
import { readGoals } from './goals.ts';
import { issueBody } from './show.ts';
import { listSources } from './sources.ts';
import { fetchedCopy } from './sync-sources.ts';
import { taskWorktrees } from './task-worktrees.ts';
import { ownership } from './workstreams.ts';

const CHARACTERS_PER_TOKEN = 4;
const RECENT_NOTES = 10;

export interface Brief {
  id: string;
  text: string;
  /** The sections that were shortened or left out to fit the budget. */
  cut: string[];
}

const bullets = (items: string[]): string => items.map((item) => `- ${item.replaceAll('\n', '\n  ')}`).join('\n');
const section = (title: string, text: string | undefined): string[] => (text ? [`## ${title}\n${text}`] : []);

function background(ws: Workspace, tracker: Tracker, issue: Issue): [title: string, text: string][] {
  const { store } = tracker;
  const { description: body, log } = issueBody(ws, issue);
  const ancestors = ancestorsOf(store, issue);
  const blockers = [...new Set([issue, ...ancestors].flatMap((each) => each.blocked_by))].flatMap(
    (id) => findIssue(store, id) ?? [],
  );
  const related = new Set([issue, ...ancestors, ...blockers].map(({ id }) => idKey(id)));
  const inForce = decisionsInForce(ws.dirs);
  // The project's come last, so that a tight budget cuts them before those about this work.
  const decisions = [
    ...inForce.filter((decision) => decision.issue && related.has(idKey(decision.issue))),
    ...inForce.filter((decision) => !decision.issue),
  ];
  const cited = new Set([issue, ...ancestors].flatMap(({ sources = [] }) => sources.map(idKey)));
  const sources = listSources(ws.dirs)
    .filter(({ id }) => cited.has(idKey(id)))
    .map((source) => {
      const copy = fetchedCopy(ws.dirs, source);
      return `${source.title}: ${source.url}${existsSync(copy) ? ` (fetched to ${copy})` : ''}`;
    });
  const notes = log.filter(({ note, text }) => note || /^(blocked|released|reopened):/.test(text)).slice(-RECENT_NOTES);
  return [
    ['Description', body],
    ['Decisions in force', bullets(decisions.map(decisionText))],
    [
      'Blockers',
      bullets(
        blockers.map(({ id, title, status, outcome }) => `${id} (${status}) ${title}${outcome ? `: ${outcome}` : ''}`),
      ),
    ],
    ['Recent notes, newest first', bullets(notes.reverse().map(({ worker, text }) => `${worker}: ${text}`))],
    ['Ownership', bullets(ownership(ws.dirs, issue))],
    ['Goals of the project', bullets(readGoals(ws.dirs))],
    ['Parents', bullets(ancestors.map(({ id, title, dod }) => `${id} ${title}${dod ? `: ${dod}` : ''}`))],
    ['Sources', bullets([...sources, ...(issue.context_files ?? [])])],
  ];
}

/** All that a worker needs to know. The contract is never cut, even if it alone is over the budget. */
export function renderBrief(ws: Workspace, tracker: Tracker, id: string, tokens = 4000): Brief {
  const issue = getIssue(tracker.store, id);
  const parts = [
    `# ${issue.id}: ${issue.title}`,
    ...section('Definition of done', issue.dod),
    ...section('Scope', bullets(issue.scope)),
    ...section('Companions', issue.scope.length ? companionsText(ws.config.companions) : ''),
    ...section(
      'Acceptance',
      bullets([
        ...issue.acceptance.map(criterionText),
        ...checksOf(ws.config).map((check) => `run: ${check} (the project's check)`),
      ]),
    ),
  ];
  const sections = background(ws, tracker, issue).filter(([, text]) => text);
  const size = ([title, text]: [string, string]): number => title.length + text.length + 6;
  const whole = sections.reduce((total, each) => total + size(each), 0);
  let room = tokens * CHARACTERS_PER_TOKEN - parts.join('\n\n').length;
  if (whole > room) room -= 200;
  // Short sections go first, so that one long one cannot crowd out the rest.
  const allowed = new Map<string, number>();
  for (const [index, each] of sections.toSorted((a, b) => size(a) - size(b)).entries()) {
    const share = Math.max(0, Math.min(size(each), Math.floor(room / (sections.length - index))));
    allowed.set(each[0], share - each[0].length - 6);
    room -= share;
  }
  const cut: string[] = [];
  for (const [title, text] of sections) {
    const length = allowed.get(title) ?? 0;
    if (length < text.length) cut.push(title);
    if (length >= Math.min(text.length, 60)) parts.push(...section(title, clip(text, length)));
  }
  if (cut.length)
    parts.push(`Cut to fit the budget: ${cut.join('; ')}. \`arm render-context ${issue.id} --budget 0\` has it all.`);
  return { id: issue.id, text: parts.join('\n\n'), cut };
}

export interface DispatchOptions {
  slot?: string;
  tokens?: number;
  /** Replaces the steps for finishing, for a caller that commits and closes the issue itself. */
  finish?: string[];
}

function whatToChange({ config }: Workspace, { scope }: Issue): string {
  if (!scope.length) return 'Change only what the issue needs.';
  return `Change only files in the scope${config.companions.length ? ', and companions' : ''}.`;
}

function finishSteps(ws: Workspace, issue: Issue, dir: string, asWorker: string): string[] {
  const { root } = ws.dirs;
  const tracked = dir === root && !isDual(ws.dirs);
  const paths = [...issue.scope.map(scopePath), ...(tracked ? [issue.file] : [])].map(shellWord);
  if (!issue.scope.length) paths.push('<the files you changed>');
  else if (ws.config.companions.length) paths.push('<the companions you changed>');
  return [
    `Finish with \`arm done ${issue.id} --outcome "<what now works>"${asWorker}\`, which runs the acceptance commands.`,
    `Then commit, naming the files: \`git add -- ${paths.join(' ')}\` and \`git commit -m "feat(${issue.id}): <what changed>"\`. Do not merge or push.`,
    `If you cannot finish, run \`arm block ${issue.id} --reason "<what is needed>"${asWorker}\`.`,
  ];
}

/** A complete prompt for a worker whose issue has been claimed for it. */
export function renderDispatch(
  ws: Workspace,
  tracker: Tracker,
  id: string,
  options: DispatchOptions = {},
): Brief & { claimed: boolean } {
  const issue = getIssue(tracker.store, id);
  const claim = claimOn(tracker, issue);
  const brief = renderBrief(ws, tracker, id, options.tokens);
  const dir =
    (isOrchestrated(claim) && claim?.worktree) ||
    (taskWorktrees(ws, tracker).find((each) => each.issue === issue && !each.missing)?.dir ??
      claim?.worktree ??
      ws.dirs.worktree);
  const branch = ws.dirs.checkout && existsSync(dir) ? currentBranch(repoOf(ws, dir)) : undefined;
  const steps = [
    `${issue.id} is already claimed for you. Do not claim it again, and take no other issue.`,
    `Work in ${dir}${branch ? `, on the branch ${branch}` : ''}. ${whatToChange(ws, issue)}`,
    `Record what the next reader needs with \`arm note ${issue.id} --msg TEXT\`, and tick checkboxes with \`arm tick ${issue.id} ITEM\`.`,
    ...(options.finish ??
      finishSteps(ws, issue, dir, claim && isDelegated(claim) ? ` --worker ${shellWord(claim.worker)}` : '')),
  ];
  const text = [
    'First, use the `armature-worker` skill if you have it. All that you need is also below.',
    `Second, label your log entries: \`export ARM_LOG_SLOT=${shellWord(options.slot ?? issue.id)}\`.`,
    '',
    brief.text,
    '',
    ...section('How to work', bullets(steps)),
  ].join('\n');
  return { ...brief, text, claimed: claim !== undefined };
}
