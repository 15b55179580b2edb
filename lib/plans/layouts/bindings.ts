import { join } from 'node:path';
import { isRunning, type ProcessMark } from '../../files/processes.ts';
import { readState, writeState } from '../../files/write.ts';
import { type Dirs, runPath } from '../../issues/store/dirs.ts';
import { clientOf } from '../../issues/store/resolve-actor.ts';
import { withStoreLock } from '../../issues/store/store-lock.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { BINDINGS } from './layouts.ts';

/** Which plan a session works on, in one worktree. */
interface Binding {
  session: string;
  worktree: string;
  file: string;
  pid?: number;
  client?: ProcessMark;
}

const MAX_BINDINGS = 200;

function readBindings(dirs: Dirs): Binding[] {
  const bindings = readState<{ bindings: Binding[] }>(join(dirs.run, BINDINGS))?.bindings;
  return Array.isArray(bindings) ? bindings.filter((binding) => typeof binding?.file === 'string') : [];
}

function rebind({ dirs }: Workspace, revise: (bindings: Binding[]) => Binding[]): void {
  const changes = (): boolean => JSON.stringify(revise(readBindings(dirs))) !== JSON.stringify(readBindings(dirs));
  if (changes())
    withStoreLock(dirs, () =>
      writeState(runPath(dirs, BINDINGS), { bindings: revise(readBindings(dirs)).slice(-MAX_BINDINGS) }),
    );
}

export function boundPlan(ws: Workspace): string | undefined {
  const bindings = readBindings(ws.dirs).filter(({ worktree }) => worktree === ws.dirs.worktree);
  return bindings.find(({ session }) => session === ws.actor().session)?.file;
}

/** Whether another session that is still open has this plan. */
export function isBoundElsewhere(ws: Workspace, file: string): boolean {
  const { session } = ws.actor();
  return readBindings(ws.dirs).some(
    (other) =>
      other.file === file &&
      other.worktree === ws.dirs.worktree &&
      other.session !== session &&
      isRunning(other.client) !== false,
  );
}

/** With no file, the session is bound to no plan. */
export function bindPlan(ws: Workspace, file: string | undefined): void {
  const { session, pid } = ws.actor();
  const { worktree } = ws.dirs;
  if (!session || boundPlan(ws) === file) return;
  const own = file ? [{ session, worktree, file, pid, client: clientOf(ws.actor()) }] : [];
  rebind(ws, (bindings) => [
    ...bindings.filter((other) => other.session !== session || other.worktree !== worktree),
    ...own,
  ]);
}

export function unbindAll(ws: Workspace, file: string): void {
  rebind(ws, (bindings) => bindings.filter((other) => other.file !== file || other.worktree !== ws.dirs.worktree));
}

/** Bindings follow a session as claims do: through `/clear` by its process, and through a resume by its ID. */
export function followBindings(ws: Workspace, cleared: boolean): void {
  const { session, pid } = ws.actor();
  if (!session) return;
  const isOwn = (other: Binding): boolean =>
    other.session === session ||
    (cleared && pid !== undefined && other.pid === pid && isRunning(other.client) !== false);
  rebind(ws, (bindings) =>
    bindings.map((other) => (isOwn(other) ? { ...other, session, pid, client: clientOf(ws.actor()) } : other)),
  );
}
