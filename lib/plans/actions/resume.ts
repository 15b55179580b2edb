import { join } from 'node:path';
import { timestamp } from '../../files/format.ts';
import { sha256 } from '../../files/hash.ts';
import { readState, writeState } from '../../files/write.ts';
import { changedPaths } from '../../git/changes.ts';
import { committedSince, diffStat } from '../../git/history.ts';
import { resolveCommit } from '../../git/refs.ts';
import { allSessions } from '../../issues/claims/sessions.ts';
import { walkFiles } from '../../issues/evidence/baseline.ts';
import { changeTime } from '../../issues/evidence/change-times.ts';
import { isBookkeeping } from '../../issues/model/scope.ts';
import { runPath } from '../../issues/store/dirs.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { currentPhase, nextAction, type Plan, phasesLeft, unticked } from '../model/plan.ts';
import { readItems, readPlanDocument } from '../reader/fields.ts';
import { diskReader, lastUpdate, planFiles } from '../reader/read.ts';
import { recentEntries } from './journal.ts';
import { filesToRead } from './text-for-agent.ts';

interface Snapshot {
  at: string;
  phase?: string;
  next_action?: string;
  edited: Record<string, number>;
}

export interface Resume {
  file: string;
  status: Plan['status'];
  goal?: string;
  success_criteria: string[];
  current_phase?: string;
  phase_text?: string;
  files: string[];
  current_step?: string;
  owner?: string;
  next_action?: string;
  remaining: string[];
  open_boxes: string[];
  learned: string[];
  decisions: string[];
  errors: string[];
  done: string[];
  /** What the plan has not caught up with. */
  diff_stat: string;
  unrecorded_edits: string[];
  blocker?: string;
  checkpoint?: string;
  overdue: boolean;
  last_compaction?: Omit<Snapshot, 'edited'>;
}

const stateName = (ws: Workspace, plan: Plan, kind: string): string =>
  join('plans', `${sha256(join(ws.dirs.worktree, plan.file)).slice(0, 16)}.${kind}.json`);

function editsHere(ws: Workspace): Record<string, number> {
  const entries = allSessions(ws.dirs).flatMap(({ edited = {} }) => Object.entries(edited));
  return Object.fromEntries(
    entries.filter(([path]) => path.startsWith(`${ws.dirs.worktree}/`)).sort((a, b) => a[1] - b[1]),
  );
}

/** The work written since a time, by any tool, and whether it was committed or not. */
function writtenSince(ws: Workspace, time: number): string[] {
  const repo = repoOf(ws);
  const paths = ws.dirs.checkout
    ? [...changedPaths(repo, resolveCommit(repo, 'HEAD')), ...committedSince(repo, time)]
    : walkFiles(repo.dir);
  return paths.filter((path) => !isBookkeeping(path) && changeTime(join(repo.dir, path)) > time);
}

export function saveSnapshot(ws: Workspace, plan: Plan): void {
  const state: Snapshot = {
    at: timestamp(ws.now()),
    phase: currentPhase(plan)?.title,
    next_action: nextAction(plan),
    edited: editsHere(ws),
  };
  writeState(runPath(ws.dirs, stateName(ws, plan, 'snapshot')), state);
}

/** `2026-01-05T14:30:00Z`, `2026-01-05`, `9:30 UTC`. Each of the three parts is optional. */
const DATE_TIME_ZONE =
  /(?:(\d{4}-\d\d-\d\d)[T ]?)?(\b\d\d?:\d\d|(?<=T)\d\d:\d\d)?(?::\d\d(?:\.\d+)?)? ?(Z|UTC|[+-]\d\d:\d\d)?/;

/** `check back at ` in `check back at 14:30` */
const WORDS_BEFORE_TIME = /^.*?(?=\d{4}-\d\d-\d\d|\b\d\d?:\d\d)/s;

/** A checkpoint that names a date is due then. One that names only a time is due when the clock next shows it. */
function dueAt(checkpoint: string, written: number): number {
  const [, date, time, zone = ''] = DATE_TIME_ZONE.exec(checkpoint.replace(WORDS_BEFORE_TIME, '')) ?? [];
  const at = (day: string): number =>
    Date.parse(`${day}T${(time ?? '23:59').padStart(5, '0')}${zone.replace('UTC', 'Z')}`);
  if (date) return at(date);
  if (!time) return Number.POSITIVE_INFINITY;
  // In the checkpoint's zone it may be the day before or after.
  const nearbyDays = [-1, 0, 1].map((days) => timestamp(written + days * 86_400_000).slice(0, 10));
  return nearbyDays.map(at).find((due) => due >= written) ?? Number.POSITIVE_INFINITY;
}

export function resume(ws: Workspace, plan: Plan): Resume {
  const { worktree, checkout, run } = ws.dirs;
  const updated = lastUpdate(worktree, plan);
  const { edited = {}, at, ...then } = readState<Snapshot>(join(run, stateName(ws, plan, 'snapshot'))) ?? {};
  const edits = Object.entries({ ...edited, ...editsHere(ws) }).filter(([, time]) => time > updated);
  const unrecorded = [...edits.map(([path]) => path.slice(worktree.length + 1)), ...writtenSince(ws, updated)];
  const files = filesToRead(ws, plan);
  const phase = currentPhase(plan);
  const complete = plan.phases.filter(({ status }) => status === 'complete').map(({ title }) => `${title} is complete`);
  return {
    file: plan.file,
    status: plan.status,
    goal: plan.goal,
    success_criteria: readItems(readPlanDocument(plan.text), 'criteria'),
    current_phase: phase?.title,
    phase_text: phase?.spec.replace(/^#.*/, '').trim() || undefined,
    files,
    current_step: plan.current_step,
    owner: plan.owner,
    next_action: nextAction(plan),
    remaining: phasesLeft(plan).map(({ title }) => title),
    open_boxes: unticked([...(phase?.boxes ?? []), ...plan.criteria]).map(({ text }) => text),
    learned: recentEntries(ws, plan, 'findings', 8),
    decisions: recentEntries(ws, plan, 'decisions', 5),
    errors: recentEntries(ws, plan, 'errors', 5),
    done: [...complete.slice(-10), ...recentEntries(ws, plan, 'progress', 8)],
    diff_stat: checkout ? diffStat(repoOf(ws)) : '',
    unrecorded_edits: [...new Set(unrecorded)].filter((path) => !files.includes(path)),
    blocker: plan.blocker,
    checkpoint: plan.checkpoint,
    overdue: plan.status !== 'complete' && dueAt(plan.checkpoint ?? '', updated) < ws.now(),
    last_compaction: at ? { at, ...then } : undefined,
  };
}

/** One round of a loop: the same as `resume`, and whether the plan or the work has changed since the last round. */
export function tickPlan(ws: Workspace, plan: Plan): Resume & { changed: boolean } {
  const state = resume(ws, plan);
  const texts = planFiles(ws.dirs.worktree, plan).map(diskReader(ws.dirs.worktree));
  const digest = sha256(JSON.stringify([texts, state.diff_stat, editsHere(ws), state.unrecorded_edits, state.overdue]));
  const path = runPath(ws.dirs, stateName(ws, plan, 'tick'));
  const changed = readState<{ digest: string }>(path)?.digest !== digest;
  writeState(path, { digest });
  return { ...state, changed };
}
