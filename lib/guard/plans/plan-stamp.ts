import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { BINDINGS, hasPlans, PLAN_MARKER_PATHS } from '../../plans/layouts/layouts.ts';
import type { HookContext } from '../hook-context.ts';

export function planStamp({ ws }: HookContext, files: string[]): string {
  const { worktree, run } = ws.dirs;
  const paths = [...PLAN_MARKER_PATHS, ...files].map((name) => resolve(worktree, name));
  const stamps = [...paths, join(run, BINDINGS)].map((path) => {
    try {
      const stat = statSync(path, { throwIfNoEntry: false });
      return stat ? `${stat.ctimeMs}/${stat.size}/${stat.ino}` : '';
    } catch {
      return '';
    }
  });
  return [worktree, ws.env.PLAN_ID, ...stamps].join();
}

export function mayHavePlan({ worktree, run }: HookContext['ws']['dirs']): boolean {
  return hasPlans(worktree) || statSync(join(run, BINDINGS), { throwIfNoEntry: false }) !== undefined;
}
