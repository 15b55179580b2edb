// The one line that the person gets when a turn ends. It comes from the files, and says each fact once.
import { join } from 'node:path';
import { type Caveat, caveatIdentity } from '../../diff/caveat.ts';
import { oneLine } from '../../files/format.ts';
import { readState, writeState } from '../../files/write.ts';
import { readEndings } from '../../issues/claims/endings.ts';
import { sessionCalls } from '../../issues/claims/tool-calls.ts';
import { readTold } from '../../issues/evidence/session-record.ts';
import { fileKey, runPath } from '../../issues/store/dirs.ts';
import type { Answer, Fact, SendBack } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import type { IssueSendBack } from '../issues/send-back.ts';
import { watchedSession } from '../watch-session.ts';

/** What the person has heard, by topic. It is empty for a topic that is settled, whatever its text may become. */
type Heard = Map<string, string>;

const MOST_TESTS_NAMED = 10;

/** Leaves out what the person has heard, and remembers the rest. */
function takeNew(heard: Heard, facts: Fact[]): Fact[] {
  return facts.filter(({ topic, text, covers = [] }) => {
    if (heard.get(topic) === text || heard.get(topic) === '') return false;
    heard.set(topic, text);
    for (const other of covers) heard.set(other, '');
    return true;
  });
}

/** Undefined where the session is not watched. It is not read again if the send-back has just found nothing. */
async function weakenedTests(hook: HookContext, lastCall: number): Promise<Caveat[] | undefined> {
  const session = watchedSession(hook);
  if (!session) return undefined;
  const { at, facts } = readTold(hook.ws.dirs, session);
  if (at >= lastCall && !facts.length) return [];
  return (await import('../weakened-tests.ts')).weakenedBySession(hook.ws, session);
}

/** A test that was put back, and is then skipped again, is news again. */
function weakenedFacts(heard: Heard, standing: Caveat[]): Fact[] {
  const topics = standing.map(caveatIdentity);
  for (const topic of heard.keys())
    if (topic.startsWith('tests-weakened') && !topics.includes(topic)) heard.delete(topic);
  const details = standing.filter((each) => !heard.has(caveatIdentity(each))).map(({ detail }) => `${detail}.`);
  const rest = details.length > MOST_TESTS_NAMED ? [`And ${details.length - MOST_TESTS_NAMED} more like these.`] : [];
  const text = [...details.slice(0, MOST_TESTS_NAMED), ...rest].join(' ');
  return text ? [{ topic: 'tests-weakened', text, covers: topics }] : [];
}

/** With no call since the last turn ended, the session has changed nothing, and git is not started. */
async function newsInFiles(hook: HookContext, heard: Heard): Promise<Fact[]> {
  const { dirs } = hook.ws;
  const { session } = hook.ws.actor();
  const { toldAt = 0, unapproved } = hook.state;
  const endings = readEndings(dirs, session);
  const news: Fact[] = [];
  for (const ending of endings.filter(({ at }) => at >= toldAt && !hook.showsNoLines))
    news.push(...takeNew(heard, [(await import('./endings.ts')).endingFact(hook.ws, ending)]));
  const lastCall = sessionCalls(dirs, session).findLast(({ from, to }) => from < to)?.to ?? 0;
  if (lastCall <= toldAt + 1) return news;

  if (endings.length || unapproved) {
    const { changedAfterDone, changedUnapproved } = await import('./changes.ts');
    const isTold = (topic: string): boolean => heard.has(topic);
    for (const [index, ending] of endings.entries())
      news.push(...takeNew(heard, changedAfterDone(hook.ws, ending, endings.slice(index + 1), isTold)));
    if (unapproved) news.push(...takeNew(heard, changedUnapproved(hook.ws, unapproved, isTold)));
  }
  const standing = !hook.showsNoLines && (await weakenedTests(hook, lastCall));
  return standing ? [...news, ...takeNew(heard, weakenedFacts(heard, standing))] : news;
}

/** `givenUp` is what the gate let go of at this stop. `claims` are the session's that are still in progress. */
export async function tellPerson(hook: HookContext, givenUp: SendBack[], claims: IssueSendBack[]): Promise<Answer> {
  const { ws, state } = hook;
  const { session = 'none', agent } = ws.actor();
  // A subagent's stop ends no turn. What it did is told at its parent's.
  if (agent) return {};
  const began = ws.now();
  const file = join('sessions', fileKey(session), 'heard');
  const stored = readState<Record<string, string>>(join(ws.dirs.run, file)) ?? {};
  const heard = new Map(Object.entries(stored)) as Heard;
  // Work that was undone is news again when it comes back.
  for (const { key, hasWork } of claims) if (!hasWork && !givenUp.some((each) => each.key === key)) heard.delete(key);
  // A line that is kept for `arm status` leaves out what that reads afresh: claims, finished issues and weakened tests.
  const open = hook.showsNoLines ? [] : [...givenUp, ...claims.filter(({ hasWork }) => hasWork)];
  const unfinished = takeNew(
    heard,
    open.map(({ key, summary }) => ({ topic: key, text: summary })),
  );
  const news = [...unfinished, ...(await newsInFiles(hook, heard))];
  if (news.length || heard.size < Object.keys(stored).length)
    writeState(runPath(ws.dirs, file), Object.fromEntries(heard));
  state.toldAt = began;
  if (state.unapproved?.to) state.unapproved = undefined;
  if (!news.length) return {};
  const gaveUp = givenUp.some(({ key }) => unfinished.some(({ topic }) => topic === key));
  const lead = gaveUp ? `Armature let the agent stop after ${state.stops?.total} reminders.` : 'Armature:';
  // A reason or a test's name may hold a line break, or a code that the terminal would obey.
  return { notice: oneLine([lead, ...news.map(({ text }) => text)].join(' ').replace(/\p{Cc}/gu, ' ')) };
}
