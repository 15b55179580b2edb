// With `watch: sessions`: when to look at a session's changes. An ordinary edit or command starts no git.
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { mayHaveTests } from '../checks/test-files.ts';
import { remove, writeScratch } from '../files/write.ts';
import { sessionCalls } from '../issues/claims/tool-calls.ts';
import { isSince, statOf } from '../issues/evidence/change-times.ts';
import { editedCopyPath, readTold, recordPath } from '../issues/evidence/session-record.ts';
import type { AgentEvent } from './events.ts';
import type { HookContext, Target } from './hook-context.ts';
import { rewritesFiles } from './issues/note-authors.ts';

/** An orchestrator's worker is judged by its issue's gate alone. */
export function watchedSession({ ws, hasStore }: HookContext): string | undefined {
  const { session, assigned } = ws.actor();
  return hasStore && ws.dirs.checkout && ws.config.watch === 'sessions' && !assigned ? session : undefined;
}

/** The test files that a call names, by absolute path. A command's words decide only when to look. */
function testFilesIn(event: AgentEvent, target: Target | undefined): string[] {
  if (target) return mayHaveTests(target.file) ? [`${target.dirs.worktree}/${target.file}`] : [];
  const words = 'tool' in event && event.tool.kind === 'shell' ? event.tool.command.split(/[\s'"<>|;&=(),]+/) : [];
  return words.filter((word) => word.length < 500 && mayHaveTests(word)).map((word) => resolve(event.cwd, word));
}

/** Looks wherever the next change would hide whose the last one was: the person's skip, before the agent edits that file. */
export async function watchSession(
  hook: HookContext,
  event: AgentEvent,
  target: Target | undefined,
): Promise<undefined> {
  const session = watchedSession(hook);
  if (!session || (event.kind !== 'prompt' && !('tool' in event))) return;
  const { dirs } = hook.ws;
  const tests = testFilesIn(event, target);
  const copyOf = (file: string): string => editedCopyPath(dirs, session, file);
  if (target && event.kind === 'after') {
    for (const file of tests) {
      if (statOf(file)?.isFile()) writeScratch(copyOf(file), readFileSync(file));
      else remove(copyOf(file));
    }
    return;
  }
  const dir = (target?.dirs ?? dirs).worktree;
  const lookedAt = statOf(recordPath(dirs, session, dir))?.mtimeMs;
  const isUnseen = (file: string): boolean => {
    const changedAt = statOf(file)?.ctimeMs ?? 0;
    return isSince(lookedAt ?? 0, changedAt) && changedAt > (statOf(copyOf(file))?.mtimeMs ?? 0);
  };
  const beforeGit = rewritesFiles(event);
  if (event.kind !== 'prompt' && lookedAt !== undefined && !beforeGit && !tests.some(isUnseen)) return;
  (await import('../issues/evidence/session-work.ts')).lookAtSession(hook.ws, session, dir, beforeGit);
}

/** What to send the agent back with, for weakened tests that are news to it. `told` is what this stop says already. */
export async function weakenedTestsSendBack(hook: HookContext, told = ''): Promise<string | undefined> {
  const { ws } = hook;
  const session = watchedSession(hook);
  if (!session || ws.actor().agent) return undefined;
  const { at } = readTold(ws.dirs, session);
  const hasCalled = sessionCalls(ws.dirs, session).some(({ from, to }) => from < to && to > at);
  return hasCalled ? (await import('./weakened-tests.ts')).sendBackOnce(hook, session, told) : undefined;
}
