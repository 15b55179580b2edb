import type { Workspace } from '../../issues/store/workspace.ts';
import { attestationFile } from '../layouts/layouts.ts';
import type { Plan } from '../model/plan.ts';
import { sealFiles, sealText } from '../seal/read.ts';
import { allOrNothing, removePlanFile, writePlanFile } from './plan-files.ts';

/** Renews each seal that the plan has, or else gives it ours. */
export function attest(ws: Workspace, plan: Plan): void {
  allOrNothing(ws, () => {
    const present = sealFiles(ws, plan);
    for (const file of present.length ? present : [attestationFile(plan.file)])
      writePlanFile(ws, file, sealText(ws, plan, file));
  });
}

export function clearAttestation(ws: Workspace, plan: Plan): void {
  allOrNothing(ws, () => {
    for (const file of sealFiles(ws, plan)) removePlanFile(ws, file);
  });
}
