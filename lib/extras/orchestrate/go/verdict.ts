import { some } from '../../../files/format.ts';

export type Verdict = 'CONTINUE' | 'GOAL ACHIEVED' | 'NOT ACHIEVED' | 'STALLED' | 'BLOCKED' | 'STOPPED';

/** What one cycle measured. */
export interface CycleCounts {
  /** The problems that discovery found before the cycle's work, and after it. */
  before: number;
  problems: number;
  started: number;
  merged: number;
  /** The unfinished tasks that are not drafts, and how many of them are ready. */
  remaining: number;
  ready: number;
  /** The commands of discovery that ran, and those that could not. */
  measured?: number;
  unmeasured?: number;
  stopped?: string;
  /** What has gone away since the run began without being solved. */
  shortcuts?: string[];
  /** The issue that the goal in words became. */
  goal?: { id: string; status: string; changedNothing: boolean };
}

const progressed = ({ merged, before, problems }: CycleCounts): boolean => merged > 0 || problems < before;

/** Why having nothing left is no success, if it is not. */
function whyNotAchieved(history: CycleCounts[], { shortcuts = [], measured, goal }: CycleCounts): string | undefined {
  if (shortcuts.length) return `nothing is left, but ${some(shortcuts, 5)}`;
  if (goal && goal.status !== 'merged') return `the goal's issue ${goal.id} is ${goal.status}, not merged`;
  if (measured !== 0 || history.some(({ merged }) => merged > 0)) return undefined;
  return 'nothing was measured or delivered. Add a task with `arm create`, or set `check` in .armature/config.md';
}

/** From counts alone: nobody's opinion of the work comes into it. */
export function judgeCycles(history: CycleCounts[]): { verdict: Verdict; reason: string } {
  const [previous, last] = [history.at(-2), history.at(-1)];
  if (!last) return { verdict: 'CONTINUE', reason: 'nothing has been measured yet' };
  const unchanged = last.goal?.changedNothing ? ' with no change of its own' : '';
  const goal = last.goal ? `${last.goal.id} is ${last.goal.status}${unchanged}; ` : '';
  const left = `${goal}problems found: ${last.problems}; tasks left: ${last.remaining}, ready: ${last.ready}`;
  if (!last.problems && !last.remaining && last.unmeasured)
    return {
      verdict: 'BLOCKED',
      reason: `a test or check is not installed or cannot be judged, so nothing shows success; ${left}`,
    };
  if (!last.problems && !last.remaining && !last.stopped?.includes('interrupted')) {
    const hollow = whyNotAchieved(history, last);
    return hollow ? { verdict: 'NOT ACHIEVED', reason: hollow } : { verdict: 'GOAL ACHIEVED', reason: left };
  }
  if (last.stopped) return { verdict: 'STOPPED', reason: `${last.stopped}; ${left}` };
  if (previous && !progressed(previous) && !progressed(last))
    return { verdict: 'STALLED', reason: `two cycles without progress; ${left}` };
  if (!last.started && !last.ready) return { verdict: 'BLOCKED', reason: `nothing can be started; ${left}` };
  return { verdict: 'CONTINUE', reason: left };
}
