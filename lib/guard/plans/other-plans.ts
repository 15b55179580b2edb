// The one line that a session gets about plans that are not its own. It holds none of their text.
import { oneLine, shellWord, some } from '../../files/format.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { activePlan, loadPlans } from '../../plans/actions/active.ts';
import { isBoundElsewhere } from '../../plans/layouts/bindings.ts';
import { usualPlanFiles } from '../../plans/layouts/usual-files.ts';
import { hasWorkLeft } from '../../plans/model/plan.ts';
import { ifReadable } from './own-plan.ts';

/** A session's start must stay quick in a repository with hundreds of old plans. */
const NEWEST_READ = 20;
const MOST_NAMED = 3;

/** The worktree's active plan comes first, and then the newest. */
function unfinishedPlanFiles(ws: Workspace): string[] {
  const active = ifReadable(() => activePlan(ws));
  const others = usualPlanFiles(ws.dirs.worktree).filter((file) => file !== active?.file);
  const { plans } = loadPlans(ws, others.slice(0, NEWEST_READ));
  return [...(active ? [active] : []), ...plans].filter(hasWorkLeft).map(({ file }) => file);
}

export function mentionOtherPlans(ws: Workspace): string | undefined {
  const files = unfinishedPlanFiles(ws);
  const [first] = files;
  if (!first) return undefined;
  const names = files.map((file) => (isBoundElsewhere(ws, file) ? `${file} (another session has it)` : file));
  return oneLine(
    files.length === 1
      ? `Armature: there is an unfinished plan in ${names[0]}. If you are asked to work on it, first run \`arm plan use ${shellWord(first)}\`.`
      : `Armature: there are unfinished plans in ${some(names, MOST_NAMED)}. If you are asked to work on one, first run \`arm plan use FILE\`.`,
  );
}
