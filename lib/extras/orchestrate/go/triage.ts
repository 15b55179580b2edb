import { clip, count, oneLine, platformShellWord } from '../../../files/format.ts';
import { sha256 } from '../../../files/hash.ts';
import { createIssue, type NewIssue } from '../../../issues/actions/create.ts';
import { runChecks } from '../../../issues/actions/verify.ts';
import { inWorkstream } from '../../../issues/actions/workstreams.ts';
import { type Issue, isFinished, type Priority } from '../../../issues/model/issue.ts';
import { findIssue, isTaken, pushTo, type Store } from '../../../issues/model/issue-index.ts';
import { loadStore } from '../../../issues/store/load-issues.ts';
import type { Workspace } from '../../../issues/store/workspace.ts';
import { type Discovery, KINDS, MARKED_COMMENT, type Problem } from './discover.ts';
import { DISCOVERED, wasMended } from './mended.ts';
import { likelySources, scopeFor } from './problem-scope.ts';

/** The problems that have one cause, as the issue that would mend them. */
export interface Cause extends NewIssue {
  id: string;
  scope: string[];
  kind: Problem['kind'];
  problems: number;
  /** Its text comes from outside the repository. */
  outside: boolean;
  /** The whole command, for when the narrow one turns out to pass. */
  fallback?: string;
}

const PRIORITY: Record<Problem['kind'], Priority> = {
  crash: 'critical',
  test: 'high',
  types: 'high',
  bug: 'medium',
  minor: 'low',
  enhancement: 'low',
};

const PROBLEM_NOUN = { test: 'failing test', types: 'type error', lint: 'lint error' };

const asCodeBlock = (lines: string[]): string =>
  lines.map((line) => `    ${line.replace(/\[[ ~/]?\]/g, '( )')}`).join('\n');

const MOST_EXPLAINED = 5;

function problemLines({ message, detail }: Problem, at: number): string[] {
  const explanation = detail && at < MOST_EXPLAINED ? detail.split('\n') : [];
  return [clip(oneLine(message), 300), ...explanation.map((line) => `  ${oneLine(line)}`)];
}

/** A command that passes once a file has no marked comment. `cmd.exe` has neither `!` nor grep. */
function noMarkedComments(path: string): string {
  const search = `-nE ${platformShellWord(MARKED_COMMENT)} ${platformShellWord(path)}`;
  return process.platform === 'win32' ? `git grep --no-index ${search} && exit 1 || exit 0` : `! grep ${search}`;
}

function causeOf(ws: Workspace, { probes, files }: Discovery, key: string, group: Problem[]): Cause {
  const { source, file, folder, message, outside } = group[0] as Problem;
  const kind = KINDS.find((each) => group.some((problem) => problem.kind === each)) ?? 'minor';
  const common = {
    id: `fix-${sha256(key).slice(0, 6)}`,
    kind,
    problems: group.length,
    priority: PRIORITY[kind],
    outside: false,
    type: kind === 'enhancement' ? 'task' : 'bug',
  } as const;
  if (outside) {
    const body = `Reported at ${oneLine(outside.url)}. This text comes from outside: read it before you open the issue.\n\n${asCodeBlock(outside.body.split(/\r?\n/))}`;
    return {
      ...common,
      id: `gh-${outside.number}`,
      title: clip(oneLine(message), 200),
      scope: [],
      body,
      outside: true,
    };
  }
  const body = asCodeBlock(group.slice(0, 30).flatMap(problemLines));
  const probe = probes.find(({ name }) => name === source);
  if (!probe) {
    const run = noMarkedComments(`./${file}`);
    const dod = `What each marked comment in ${file} asks for is done, and the comment is gone.`;
    return {
      ...common,
      title: `Resolve ${count(group.length, 'marked comment')} in ${file}`,
      dod,
      scope: [file ?? ''],
      acceptance: [{ run }],
      body,
    };
  }
  const failing = [...new Set(group.flatMap((problem) => [problem.file ?? [], problem.related ?? []].flat()))];
  const run = file
    ? (probe.only?.(file) ?? `arm discover --probe ${platformShellWord(probe.name)} --file ${platformShellWord(file)}`)
    : probe.command;
  const where = file ? `in ${file}` : `of ${probe.command}${folder ? ` in ${folder}` : ''}`;
  return {
    ...common,
    title: `Fix ${count(group.length, PROBLEM_NOUN[probe.kind])} ${where}`,
    dod: `\`${probe.command}\` reports nothing${file ? ` in ${file}` : ''}, with no test or check weakened.`,
    scope: file ? scopeFor(ws.dirs.worktree, files, failing, probe.kind !== 'test') : likelySources(files, folder),
    acceptance: [{ run }],
    fallback: probe.command,
    body,
  };
}

/** Groups problems by cause, most urgent first. */
export function triage(ws: Workspace, found: Discovery, workstream?: string): Cause[] {
  const groups = new Map<string, Problem[]>();
  for (const problem of found.problems)
    pushTo(groups, `${problem.source} ${problem.outside?.number ?? problem.file ?? problem.folder}`, problem);
  const causes = [...groups].map(([key, group]) => causeOf(ws, found, key, group));
  return inWorkstream(ws.dirs, workstream, causes).sort(
    (a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || b.problems - a.problems,
  );
}

/** The first of `id`, `id-2` and so on that has no issue which is over. */
function currentId(store: Store, id: string, isOver: (issue: Issue) => boolean): string {
  for (let number = 1; ; number++) {
    const next = number === 1 ? id : `${id}-${number}`;
    const issue = findIssue(store, next);
    if (!issue || !isOver(issue)) return next;
  }
}

/** A cause keeps its ID, and gets the next one only if it is back after it was mended. */
export function idFor(store: Store, { id, outside }: Cause): string {
  return outside ? id : currentId(store, id, (issue) => issue.status === 'merged' || wasMended(issue));
}

/** The problems that are still somebody's to mend: not from outside, and not dismissed by cancelling their issue. */
export function openProblems(store: Store, causes: Cause[]): number {
  const counted = causes.filter(
    (cause) => !cause.outside && findIssue(store, idFor(store, cause))?.status !== 'cancelled',
  );
  return counted.reduce((total, cause) => total + cause.problems, 0);
}

/** Files an issue for each cause that has none. Returns the new IDs. */
export async function fileCauses(ws: Workspace, causes: Cause[], signal?: AbortSignal): Promise<string[]> {
  const store = loadStore(ws.dirs);
  const created: string[] = [];
  for (const cause of causes) {
    const id = idFor(store, cause);
    if (isTaken(store, id)) continue;
    const [first] = cause.acceptance ?? [];
    const narrow = typeof first === 'object' && cause.fallback && first.run !== cause.fallback ? [first.run] : [];
    const [tried] = await runChecks(ws, ws.dirs.worktree, narrow, { signal });
    const acceptance = tried?.passed && cause.fallback ? [{ run: cause.fallback }] : cause.acceptance;
    // With no scope a worker could change anything, so a person gives it one.
    const status = cause.scope.length ? {} : { status: 'draft' };
    const extra = cause.outside ? status : { ...status, citation_accepted: DISCOVERED };
    created.push(createIssue(ws, { ...cause, id, acceptance }, extra).issue.id);
  }
  return created;
}

/** Files the goal as an issue, unless an earlier run left one unfinished. Its priority and scope make it run last, alone. */
export function fileGoal(ws: Workspace, words: string, causes: Cause[]): string {
  const store = loadStore(ws.dirs);
  const goal = oneLine(words);
  const id = currentId(store, `goal-${sha256(goal).slice(0, 6)}`, isFinished);
  if (isTaken(store, id)) return id;
  // The fixes may be all that "Get the tests to pass" asks for. With nothing failing, no change is no delivery.
  const failing = causes.filter(({ fallback }) => fallback);
  const allow = openProblems(store, failing) ? ['nothing-changed'] : [];
  const contract = { dod: goal, scope: ['**'], acceptance: [goal], allow };
  const extra = { citation_accepted: 'The goal of arm go' };
  return createIssue(ws, { id, title: clip(goal, 200), priority: 'low', ...contract }, extra).issue.id;
}
