// What the Stop gate last found left of an issue, so that a turn that changes nothing need not judge it again.
import { readState, writeState } from '../../files/write.ts';
import type { Lease } from '../../issues/claims/lease.ts';
import { readDetail, readLeases } from '../../issues/claims/lease-files.ts';
import { lastHoldPath } from '../../issues/claims/tool-calls.ts';
import { changeTime, isSince } from '../../issues/evidence/change-times.ts';
import { readReceipt } from '../../issues/evidence/receipts.ts';
import { type Look, lastCall, workStamp } from '../../issues/evidence/work-stamp.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import type { SendBack } from '../events.ts';
import type { TurnWork } from '../turn-work.ts';

export interface IssueSendBack extends SendBack {
  lease: Lease;
  /** Something was changed under the claim, so the person may take the issue for finished. */
  hasWork: boolean;
}

interface LastHold {
  hold: Omit<IssueSendBack, 'lease'>;
  terms: string;
  look: Look;
  stamp: string;
}

/** What the work is judged by. Other claims count, since a file in the scope of one is not this holder's work. */
export function termsOf({ dirs, config }: Workspace, { id }: Lease): string {
  return JSON.stringify([readDetail(dirs, id).accepted, config, readReceipt(dirs, id), readLeases(dirs)]);
}

/** The `terms` are those from before the look began. */
export function rememberHold(ws: Workspace, { lease, ...hold }: IssueSendBack, terms: string, look: Look): void {
  const stamp = workStamp(ws, lease, look);
  if (stamp) writeState(lastHoldPath(ws.dirs, lease.id), { hold, terms, look, stamp } satisfies LastHold);
}

/** Undefined unless all that the hold came from is as it was. Git is asked only if the holder has made a call since. */
export async function recallHold(ws: Workspace, lease: Lease, turn: TurnWork): Promise<IssueSendBack | undefined> {
  const { hold, terms, look, stamp } = readState<LastHold>(lastHoldPath(ws.dirs, lease.id)) ?? {};
  if (!hold || !stamp || !Array.isArray(look?.files) || terms !== termsOf(ws, lease)) return undefined;
  const called = lastCall(ws, lease);
  if (called === undefined || stamp !== workStamp(ws, lease, look)) return undefined;
  const recalled = { ...hold, lease };
  if (called <= look.began) return recalled;

  if ((await turn.changedFiles()).some((path) => isSince(look.began, changeTime(path)))) return undefined;
  rememberHold(ws, recalled, terms, { ...look, began: turn.endedAt });
  return recalled;
}
