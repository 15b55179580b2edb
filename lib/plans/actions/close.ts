// Finishing a plan and putting it away, in one step.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ArmError } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { listFolder, realPath } from '../../files/paths.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { type Plan, phasesLeft } from '../model/plan.ts';
import { diskReader, phaseFile, planFiles } from '../reader/read.ts';
import { checksPlans } from '../rules/check-receipt.ts';
import { archivePlan, forgetPlan } from './archive.ts';
import { allOrNothing, removeIfEmpty, removePlanFile } from './plan-files.ts';
import { CheckIsDue, completePlan } from './update.ts';

/** The command that takes a running plan on: to its next phase, or to its end. */
export const finishingCommand = (plan: Plan): string =>
  phasesLeft(plan).length > 1 ? 'arm plan advance' : 'arm plan close';

/** `See ../../plan.md.` and `From ../../plan.md, line 12.`, as a saved plan's specs have them */
const POINTS_TO_APPROVED_PLAN = /^(See|From) \.\.\/\.\.\/plan\.md(, line \d+)?\.$/;

/** The lines that say something, without the marks of a heading or a checkbox. */
const wording = (text = ''): string[] =>
  text
    .split('\n')
    .map((line) => line.trim().replace(/^(#+|[-*+] \[.\]) /, ''))
    .filter((line) => line && !POINTS_TO_APPROVED_PLAN.test(line));

/** Removes empty journals, and phase files that only repeat the approved plan or the phase's title. */
function removeScaffolding(ws: Workspace, plan: Plan, archived: string): void {
  const { worktree } = ws.dirs;
  const read = diskReader(worktree);
  const file = `${archived}/overview.md`;
  const kept = new Set([...wording(read(`${archived}/plan.md`)), ...plan.phases.map(({ title }) => title)]);
  const parts = planFiles(worktree, { file, layout: 'plan' }).filter((each) => each !== file);
  for (const part of parts) {
    const repeats = (line: string): boolean => part.includes('/phases/') && kept.has(line);
    const path = join(worktree, part);
    const isOwnFile = existsSync(path) && realPath(path) === path;
    if (isOwnFile && wording(read(part)).every(repeats)) removePlanFile(ws, part);
  }
  const phases = join(worktree, phaseFile(file, '', ''));
  for (const folder of [...listFolder(phases).map((name) => join(phases, name)), phases]) removeIfEmpty(folder);
}

/**
 * Completes the last phase and the plan. A `.plan/` plan then moves to the archive, which is `folder`. A plan in
 * another layout stays where its own tool looks for it.
 */
export function closePlan(ws: Workspace, plan: Plan): { plan: Plan; folder?: string } {
  const left = phasesLeft(plan).map(({ title }) => title);
  if (left.length > 1) {
    const fix = 'Run `arm plan advance` as each is finished. `arm plan archive --force` puts it away unfinished.';
    throw new ArmError('refused', `${left.length} phases are left: ${some(left)}`, fix);
  }
  return allOrNothing(ws, () => {
    const complete = completePlan(ws, plan);
    // It was complete already, perhaps by a shell command that no rule saw.
    if (checksPlans(ws)) throw new CheckIsDue();
    if (plan.layout !== 'plan') {
      forgetPlan(ws, complete);
      return { plan: complete };
    }
    const folder = archivePlan(ws, complete);
    if (plan.phases.length <= 1) removeScaffolding(ws, complete, folder);
    return { plan: complete, folder };
  });
}
