// What to start, retry or stop. Nothing here touches a process, a file or git.
import { costOf, isActive, type Job, type Run } from './state.ts';

/** One worker for each 4 GB of memory, from 1 to 8. */
export function autoWorkers(memoryBytes: number): number {
  return Math.min(8, Math.max(1, Math.round(memoryBytes / 2 ** 30) >> 2));
}

/** Why no new work may start, if that is so. */
export function reasonToStop(run: Run, asked: { interrupted: boolean; stop: boolean }): string | undefined {
  const { maxCost } = run.options;
  if (asked.interrupted) return 'it was interrupted';
  if (asked.stop) return 'it was asked to stop';
  return maxCost !== undefined && costOf(run.jobs) >= maxCost ? `the cost limit of $${maxCost} was reached` : undefined;
}

/** The next issue to start: one that the person put first, else the head of the queue. */
export function nextToStart(
  run: Run,
  ready: string[],
  passedOver: Set<string>,
  preferred: string[] = [],
  isAlone: (id: string) => boolean = () => false,
): string | undefined {
  const active = run.jobs.filter(isActive);
  if (run.stopped || active.length >= run.options.workers || active.some(({ id }) => isAlone(id))) return undefined;
  const tried = new Set(run.jobs.map(({ id }) => id));
  const open = ready.filter((id) => !tried.has(id) && !passedOver.has(id) && !(active.length && isAlone(id)));
  // These go last, so that issues on which an agent does nothing cannot pause every resumed run before the rest.
  const idle = (run.waiting ?? []).filter(({ paused }) => paused?.idle).map(({ id }) => id);
  return preferred.find((id) => open.includes(id)) ?? open.find((id) => !idle.includes(id)) ?? open[0];
}

/** A failed attempt is retried up to the limit. A clash at the merge goes back to a worker exactly once. */
export function afterFailure(job: Job, retries: number, atMerge: boolean): 'retry' | 'block' {
  if (job.clash) return 'block';
  return atMerge || job.attempts <= retries ? 'retry' : 'block';
}
