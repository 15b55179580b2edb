// What the person hears of an issue that the session finished or set aside.
import { existsSync } from 'node:fs';
import { type Caveat, caveatIdentity, caveatText, inBrief, tally } from '../../diff/caveat.ts';
import { clip, count, some } from '../../files/format.ts';
import { issueBody } from '../../issues/actions/show.ts';
import type { Ending } from '../../issues/claims/endings.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { caveatsOf } from '../../issues/evidence/caveats.ts';
import { findCaveats } from '../../issues/evidence/find-caveats.ts';
import { type Issue, isDelivered } from '../../issues/model/issue.ts';
import { requiredCommands } from '../../issues/rules/gate.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import type { Fact } from '../events.ts';

function caveatSentences(caveats: Caveat[]): string[] {
  return inBrief(caveats).map((caveat) => {
    if (caveat.kind === 'tests-weakened') return `${caveat.detail}.`;
    if (caveat.kind !== 'checks-silenced') return `${caveatText(caveat)}.`;
    const { total, names } = tally(caveats, caveat.kind);
    return `${count(total, 'lint rule')} silenced (${names}).`;
  });
}

function statusSentence({ id, status, verified, reason = '' }: Issue): string {
  if (status === 'blocked' || status === 'cancelled') return `${id} is ${status}: "${clip(reason, 400)}"`;
  if (!isDelivered({ status })) return `${id} was released unfinished.`;
  const commands = verified?.map((command) => `\`${clip(command, 100)}\``) ?? [];
  return commands.length ? `${id} is ${status}, verified by ${some(commands, 3)}.` : `${id} is ${status}.`;
}

/** The weakened tests that the issue would have to answer for at its next `done`, as the files are now. */
function leftBehind(ws: Workspace, { issue, dir }: Ending): Caveat[] {
  if (!issue.earlier_work?.length || !existsSync(dir) || !storeTextIfReadable(ws.dirs, issue.file)) return [];
  const tracker = readTracker(ws);
  const work = { dir, delivered: {}, outOfScope: [], digest: '' };
  const finish = { tracker, issue, body: issueBody(ws, issue), work, commands: requiredCommands(tracker, issue) };
  return findCaveats(ws, finish).filter(({ kind }) => kind === 'tests-weakened');
}

export function endingFact(ws: Workspace, ending: Ending): Fact {
  const { issue, at } = ending;
  const caveats = isDelivered(issue) ? caveatsOf(issue) : leftBehind(ws, ending);
  return {
    topic: `ended ${issue.id} ${at}`,
    text: [statusSentence(issue), ...caveatSentences(caveats)].join(' '),
    covers: caveats.map(caveatIdentity),
  };
}
