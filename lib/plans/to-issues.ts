import { ArmError } from '../files/errors.ts';
import { slug } from '../files/format.ts';
import type { Decomposition } from '../issues/planning/decompose.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import { approvedCopy } from './create.ts';
import { affectedFiles, affectedIn } from './gate/affected-files.ts';
import { type Plan, phasesLeft, unticked } from './model.ts';
import { diskReader } from './read.ts';

/** A decomposition with one story, and one task for each open phase that waits for the one before. */
export function planAsIssues(ws: Workspace, plan: Plan): Decomposition {
  const phases = phasesLeft(plan);
  if (!phases.length)
    throw new ArmError('refused', `${plan.file} has no open phase`, 'Add one with `arm plan add-phase`.');
  const full = (plan.layout === 'plan' && diskReader(ws.dirs.worktree)(approvedCopy(plan.file))) || plan.text;
  const everything = affectedIn(full);
  const story = slug(plan.title, 24) || 'plan';
  const ids = phases.map((phase) => `${story}-${plan.phases.indexOf(phase) + 1}`);
  const tasks = phases.map((phase, at) => {
    const said = [phase.spec, ...phase.boxes.map(({ text }) => text)].join('\n');
    const own = [
      ...affectedFiles(phase.spec).filter(({ action }) => action),
      ...everything.filter(({ path }) => said.includes(path)),
    ];
    const files = own.length ? own : everything;
    return {
      id: ids[at],
      title: phase.title,
      parent: story,
      dod: `Everything that the phase "${phase.title}" specifies is in place.`,
      scope: [...new Set(files.map(({ path, action }) => (action === 'NEW' ? `${path} (new)` : path)))],
      acceptance: unticked(phase.boxes).map(({ text }) => text),
      blocked_by: ids.slice(Math.max(at - 1, 0), at),
      description: phase.spec,
      context_files: [plan.file],
    };
  });
  return {
    name: plan.file,
    text: JSON.stringify([{ id: story, title: plan.title, type: 'story', dod: plan.goal }, ...tasks]),
  };
}
