// The part of the side-door check that runs at every event. Unless a file came or went, it costs one stat.
import type { CallSpan } from '../../issues/claims/tool-calls.ts';
import { isDuring } from '../../issues/evidence/change-times.ts';
import { ISSUES } from '../../issues/store/dirs.ts';
import { handChangeTimes, issuesFolderTime, lookAtFolder } from '../../issues/store/file-sightings.ts';
import type { AgentEvent, Answer } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import { callsAfter } from '../track-calls.ts';

/** `git stash pop`, `git pull --autostash`: they write uncommitted edits out again. It decides only when to look. */
const MAY_STASH = /\bgit\b[^\n;|&]*(?:stash|\spull|\srebase)\b/;

/** The calls of this turn that may have changed any file. A subagent answers for its own, when it stops. */
function spansOfTurn(hook: HookContext): CallSpan[] {
  return callsAfter(hook, hook.state.turnBegan).filter(({ file, agent }) => !file && agent === hook.ws.actor().agent);
}

const isInCall = (spans: CallSpan[], time: number): boolean => spans.some((span) => isDuring(span, time));

/** Looks on both sides of a shell command, so that a deletion is placed inside it or outside. */
export async function watchFolder(hook: HookContext, event: AgentEvent): Promise<void> {
  if (!hook.hasStore || !('tool' in event) || event.tool.kind !== 'shell') return;
  const { ws, state } = hook;
  if (issuesFolderTime(ws.dirs) !== state.issuesFolderTime)
    state.issuesFolderTime = lookAtFolder(ws.dirs, ws.now()).folderTime;
  if (event.kind !== 'before' || !ws.dirs.checkout || !MAY_STASH.test(event.tool.command)) return;
  const spans = spansOfTurn(hook);
  const timeOf = handChangeTimes(ws.dirs);
  (await import('./side-door.ts')).noteOthersEdits(hook, (file) => isInCall(spans, timeOf(file)));
}

/** Stats each issue file if the turn ran a command, and reads only those that changed meanwhile. */
export async function checkSideDoor(hook: HookContext): Promise<Answer> {
  const spans = spansOfTurn(hook);
  const [first] = spans;
  if (!hook.hasStore || !first) return {};
  const { dirs } = hook.ws;
  const listing = lookAtFolder(dirs, hook.ws.now());
  const timeOf = handChangeTimes(dirs);
  const changed = listing.names.map((name) => `${ISSUES}/${name}`).filter((file) => isInCall(spans, timeOf(file)));
  const gone = listing.gone
    .filter(({ at, noticed }) => spans.some((span) => noticed > span.from && isDuring(span, at)))
    .map(({ file }) => file);
  if (!changed.length && !gone.length) return {};
  return (await import('./side-door.ts')).reportSideDoor(hook, { changed, gone, since: first.from });
}
