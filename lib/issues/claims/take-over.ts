import { type Claim, holderName } from './lease.ts';

/** A worker that the claim was made for may have a client of its own, unless it turned out to be a subagent. */
const mayWorkElsewhere = (claim: Claim): boolean => claim.holder.kind === 'delegate' && !claim.agent;

/** Whether the claim's worker went with its client, so that any session may go on with it. */
export const isAbandoned = (claim: Claim): boolean => claim.orphaned === true && !mayWorkElsewhere(claim);

export const takeCommand = ({ id }: Pick<Claim, 'id'>): string => `\`arm claim ${id} --take --reason TEXT\``;

/** How to go on with a claim whose client has ended. Undefined for any other claim. */
export function orphanAdvice(claim: Claim): string | undefined {
  if (!claim.orphaned) return undefined;
  if (isAbandoned(claim)) return `That session has ended: go on with \`arm claim ${claim.id}\`.`;
  return `The session that claimed it has ended. Unless ${holderName(claim)} works elsewhere, run ${takeCommand(claim)}.`;
}
