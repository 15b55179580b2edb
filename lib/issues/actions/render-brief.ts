import { existsSync } from 'node:fs';
import { clip, shellWord } from '../../files/format.ts';
import { currentBranch } from '../../git/refs.ts';
import { isDelegated, isOrchestrated } from '../claims/lease.ts';
import { claimOn, type Tracker } from '../claims/tracker.ts';
import { cites, specWarnings } from '../evidence/changed-specs.ts';
import type { Body, LogEntry } from '../model/body.ts';
import { companionsText } from '../model/companions.ts';
import { commandsOf, criterionText, type Issue, idKey } from '../model/issue.ts';
import { ancestorsOf, findIssue, getIssue } from '../model/issue-index.ts';
import { readableName } from '../model/readable-name.ts';
import { scopePath } from '../model/scope.ts';
import { checksOf } from '../store/config.ts';
import { listSources } from '../store/source-files.ts';
import { isDual } from '../store/store-mode.ts';
import { repoOf, type Workspace } from '../store/workspace.ts';
import { decisionHistory, decisionText } from './decisions.ts';
import { readGoals } from './goals.ts';
import { issueBody } from './show.ts';
import { fetchedCopy } from './sync-sources.ts';
import { taskWorktrees } from './task-worktrees.ts';
import { ownership } from './workstreams.ts';

const CHARACTERS_PER_TOKEN = 4;
/** What a worker is shown when it claims, in characters. */
export const CLAIM_BUDGET = 3000;

export interface Brief {
  id: string;
  text: string;
  /** The sections that were shortened or left out to fit the budget. */
  cut: string[];
}

/** A text, or a list with what matters least at its end. */
type Section = [title: string, content: string | string[]];

export interface BriefOptions {
  characters: number;
  /** For a reader who is given the project's decisions apart from the brief. */
  withoutProject?: boolean;
}

const bullets = (items: string[]): string => items.map((item) => `- ${item.replaceAll('\n', '\n  ')}`).join('\n');
const section = (title: string, text: string | undefined): string[] => (text ? [`## ${title}\n${text}`] : []);
const textOf = (content: Section[1]): string => (typeof content === 'string' ? content : bullets(content));
const entryText = ({ worker, text }: LogEntry): string => `${readableName(worker)}: ${text}`;

/** The first items that fit whole, and how many are left out. A first item that is too long alone is clipped. */
export function firstThatFit(items: string[], length: number): { text: string; left: number } {
  let used = -1;
  const fitting = items.filter((item, at) => {
    used += bullets([item]).length + 1;
    return at === 0 || used <= length;
  });
  return { text: clip(bullets(fitting), length), left: items.length - fitting.length };
}

/** The last reopening, after the entry that it answers: the question that blocked the issue, or the rejected outcome. */
function lastReopening(log: LogEntry[]): LogEntry[] {
  const at = log.findLastIndex(({ note, text }) => !note && /^reopened\b/.test(text));
  if (at < 0) return [];
  const ending = log.slice(0, at).findLast(({ note, text }) => !note && /^(blocked|done|cancelled)\b/.test(text));
  return [ending, log[at]].filter((entry) => entry !== undefined);
}

function background(ws: Workspace, { store }: Tracker, issue: Issue, body: Body, options: BriefOptions): Section[] {
  const ancestors = ancestorsOf(store, issue);
  const blockers = [...new Set([issue, ...ancestors].flatMap((each) => each.blocked_by))].flatMap(
    (id) => findIssue(store, id) ?? [],
  );
  const related = new Set([issue, ...ancestors, ...blockers].map(({ id }) => idKey(id)));
  const history = decisionHistory(ws.dirs);
  // The project's come last, so that a tight budget cuts them before those about this work.
  const decisions = [
    ...history.filter(({ decision }) => decision.issue && related.has(idKey(decision.issue))),
    ...history.filter(({ decision, successor }) => !decision.issue && !successor),
  ]
    .map(({ decision, successor }) => successor ?? decision)
    .filter((decision) => decision.issue || !options.withoutProject);
  const sources = listSources(ws.dirs)
    .filter((source) => cites(store, issue, source))
    .map((source) => {
      const copy = fetchedCopy(ws.dirs, source);
      return `${source.title}: ${source.url}${existsSync(copy) ? ` (fetched to ${copy})` : ''}`;
    });
  const reopening = lastReopening(body.log);
  const notes = body.log
    .filter((entry) => !reopening.includes(entry))
    .filter(({ note, text }) => note || /^(blocked|released|reopened|draft|opened|spec changed)\b.*:/.test(text));
  return [
    ['Description', body.description],
    ['Decisions in force', [...new Set(decisions)].map(decisionText)],
    [
      'Blockers',
      blockers.map(({ id, title, status, outcome }) => `${id} (${status}) ${title}${outcome ? `: ${outcome}` : ''}`),
    ],
    ['Recent notes, newest first', notes.reverse().map(entryText)],
    ['Ownership', ownership(ws.dirs, issue)],
    ['Goals of the project', readGoals(ws.dirs)],
    ['Parents', ancestors.map(({ id, title, dod }) => `${id} ${title}${dod ? `: ${dod}` : ''}`)],
    ['Sources', [...sources, ...(issue.context_files ?? [])]],
  ];
}

/** The sections within `room` characters, and those that were cut, each with how much of it is missing. */
function fit(all: Section[], room: number): { parts: string[]; cut: Map<string, string> } {
  const sections = all.filter(([, content]) => content.length);
  const size = ([title, content]: Section): number => title.length + textOf(content).length + 6;
  // The line that names the cuts needs room too.
  if (sections.reduce((total, each) => total + size(each), 0) > room) room -= 200;
  // Short sections go first, so that one long one cannot crowd out the rest.
  const allowed = new Map<string, number>();
  for (const [index, each] of sections.toSorted((a, b) => size(a) - size(b)).entries()) {
    const share = Math.max(0, Math.min(size(each), Math.floor(room / (sections.length - index))));
    allowed.set(each[0], share - each[0].length - 6);
    room -= share;
  }
  const cut = new Map<string, string>();
  const parts = sections.flatMap(([title, content]) => {
    const length = allowed.get(title) ?? 0;
    if (length >= textOf(content).length) return section(title, textOf(content));
    const { text, left } =
      typeof content === 'string' ? { text: clip(content, length), left: 0 } : firstThatFit(content, length);
    const isShown = length >= 60;
    cut.set(title, isShown ? (left ? `the last ${left} of ${content.length}` : 'the end') : 'all');
    return isShown ? section(title, text) : [];
  });
  return { parts, cut };
}

/**
 * All that a worker needs to know, to go under a line that names the issue. The contract and the reason for the last
 * reopening are never cut, even if they alone are over the budget.
 */
export function briefOf(ws: Workspace, tracker: Tracker, issue: Issue, options: BriefOptions): Brief {
  const body = issueBody(ws, issue);
  const whole = [
    ...section('Why it was reopened', bullets(lastReopening(body.log).map(entryText))),
    ...section('Changed spec', bullets(specWarnings(ws, tracker.store, issue))),
    ...section('Definition of done', issue.dod),
    ...section('Scope', bullets(issue.scope)),
    ...section('Companions', issue.scope.length ? companionsText(ws.config.companions, options.characters / 10) : ''),
    ...section(
      'Acceptance',
      bullets([
        ...issue.acceptance.map(criterionText),
        ...checksOf(ws.config)
          .filter((check) => !commandsOf(issue).includes(check))
          .map((check) => `run: ${check} (the project's check)`),
      ]),
    ),
  ];
  const room = options.characters - whole.join('\n\n').length;
  const sections = background(ws, tracker, issue, body, options);
  // `done` asks for every checkbox, also for one in the part of the description that is cut.
  if (fit(sections, room).cut.has('Description'))
    sections.unshift(['Open checkboxes', body.boxes.filter(({ ticked }) => !ticked).map(({ text }) => text)]);
  const { parts, cut } = fit(sections, room);
  const named = [...cut].map(([title, part]) => `${title} (${part})`).join('; ');
  if (named) parts.push(`Cut to fit the budget: ${named}. \`arm render-context ${issue.id} --budget 0\` has it all.`);
  return { id: issue.id, text: [...whole, ...parts].join('\n\n'), cut: [...cut.keys()] };
}

/** The brief under a heading of its own. */
export function renderBrief(ws: Workspace, tracker: Tracker, id: string, tokens = 4000): Brief {
  const issue = getIssue(tracker.store, id);
  const heading = `# ${issue.id}: ${issue.title}\n\n`;
  const brief = briefOf(ws, tracker, issue, { characters: tokens * CHARACTERS_PER_TOKEN - heading.length });
  return { ...brief, text: `${heading}${brief.text}`.trimEnd() };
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
