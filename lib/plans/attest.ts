import { oneLine } from '../files/format.ts';
import { sha256 } from '../files/hash.ts';
import { remove } from '../files/write.ts';
import type { Workspace } from '../issues/store/workspace.ts';
import { attestationFile } from './layouts.ts';
import type { Plan } from './model.ts';
import { diskReader } from './read.ts';
import { planPath, writePlanFile } from './update.ts';

/** Covers the goal, the phases' names and their specs. Ticking boxes and moving on do not change it. */
function planDigest({ goal = '', phases }: Plan): string {
  const texts = [goal, ...phases.flatMap(({ title, spec }) => [title, spec.replace(/\[[ xX/~-]?\]/g, '[]')])];
  return sha256(JSON.stringify(texts.map(oneLine)));
}

/** Undefined for a plan that was never attested. */
export function attestation(ws: Workspace, plan: Plan): { sha256: string; tampered: boolean } | undefined {
  const stored = diskReader(ws.dirs.worktree)(attestationFile(plan.file))?.trim();
  return stored === undefined ? undefined : { sha256: stored, tampered: stored !== planDigest(plan) };
}

export function attest(ws: Workspace, plan: Plan): void {
  writePlanFile(ws, attestationFile(plan.file), `${planDigest(plan)}\n`);
}

export function clearAttestation(ws: Workspace, plan: Plan): void {
  remove(planPath(ws, attestationFile(plan.file)));
}
