// The one line that the person gets when a turn ends. It comes from the files, and says each fact once.
import { oneLine } from '../../files/format.ts';
import { readEndings } from '../../issues/claims/endings.ts';
import { sessionCalls } from '../../issues/claims/tool-calls.ts';
import type { Answer, Fact, SendBack } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import type { IssueSendBack } from '../issues/last-hold.ts';

/** The state is read at every call, so it keeps only the latest facts. */
const FACTS_KEPT = 200;

/** Git is started only after a call, and only if the session has ended an issue or has a plan that awaits approval. */
async function factsInFiles({ ws, state }: HookContext): Promise<Fact[]> {
  const { session } = ws.actor();
  const { toldAt = 0, told = {}, unapproved } = state;
  const endings = readEndings(ws.dirs, session);
  if (!endings.length && !unapproved) return [];
  const facts: Fact[] = [];
  for (const ending of endings.filter(({ at }) => at >= toldAt))
    facts.push((await import('./endings.ts')).endingFact(ws, ending));
  if (!sessionCalls(ws.dirs, session).some(({ to }) => to > toldAt + 1)) return facts;

  const { changedAfterDone, changedUnapproved } = await import('./changes.ts');
  const isTold = (topic: string): boolean => topic in told;
  return [
    ...facts,
    ...endings.flatMap((ending, index) => changedAfterDone(ws, ending, endings.slice(index + 1), isTold)),
    ...(unapproved ? changedUnapproved(ws, unapproved, isTold) : []),
  ];
}

/** Leaves out what the person has heard, and remembers the rest. */
function takeUntold({ state }: HookContext, facts: Fact[]): Fact[] {
  const told = new Map(Object.entries(state.told ?? {}));
  const untold = facts.filter(({ topic, text, covers = [] }) => {
    if (told.get(topic) === text || told.get(topic) === '') return false;
    told.set(topic, text);
    for (const other of covers) told.set(other, '');
    return true;
  });
  if (untold.length) state.told = Object.fromEntries([...told].slice(-FACTS_KEPT));
  return untold;
}

/** `givenUp` is what the gate let go of at this stop. `claims` are the session's that are still in progress. */
export async function tellPerson(hook: HookContext, givenUp: SendBack[], claims: IssueSendBack[]): Promise<Answer> {
  const { ws, state } = hook;
  // A subagent's stop ends no turn. What it did is told at its parent's.
  if (ws.actor().agent) return {};
  const began = ws.now();
  // Work that was undone is news again when it comes back.
  for (const { key, hasWork } of claims) if (!hasWork) delete state.told?.[key];
  const unfinished = claims.filter(({ hasWork }) => hasWork);
  const open = [...givenUp, ...unfinished].map(({ key, summary }) => ({ topic: key, text: summary }));
  const news = takeUntold(hook, [...open, ...(await factsInFiles(hook))]);
  state.toldAt = began;
  if (state.unapproved?.to) state.unapproved = undefined;
  if (!news.length) return {};
  const gaveUp = givenUp.some(({ key }) => news.some(({ topic }) => topic === key));
  const lead = gaveUp ? `Armature let the agent stop after ${state.stops?.total} reminders.` : 'Armature:';
  // A reason or a test's name may hold a line break, or a code that the terminal would obey.
  return { notice: oneLine([lead, ...news.map(({ text }) => text)].join(' ').replace(/\p{Cc}/gu, ' ')) };
}
