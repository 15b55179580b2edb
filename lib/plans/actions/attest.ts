// A seal records what the person reviewed. Changing the goal, a phase's title or a spec breaks it. The other lines,
// such as the next action, change as work goes on: they may, but a changed one is no longer shown under the seal.

import { existsSync, readFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { oneLine } from '../../files/format.ts';
import { sha256 } from '../../files/hash.ts';
import type { Checkbox } from '../../files/markdown.ts';
import { remove } from '../../files/write.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { attestationFile } from '../layouts/layouts.ts';
import type { Plan } from '../model/plan.ts';
import { diskReader, readPlan } from '../reader/read.ts';
import { formatOneTexts } from '../seal/format-1/texts.ts';
import { layoutFree, unwrapped } from '../seal/layout-free.ts';
import { planPath, writePlanFile } from './update.ts';

const FORMAT = 'format 2';
const WORKING_FIELDS = [
  'current_step',
  'next_action',
  'checkpoint',
  'owner',
  'blocker',
  'last_decision',
  'last_error',
] as const;

interface Seal {
  sha256: string;
  tampered: boolean;
  /** The plan, with only the text that the seal vouches for. */
  vouched: Plan;
}

function readUnwrapped(ws: Workspace, plan: Plan): Plan {
  const disk = diskReader(ws.dirs.worktree);
  const read = (file: string): string | undefined => {
    const text = file === plan.file ? plan.text : disk(file);
    return text && unwrapped(text);
  };
  return readPlan(plan.file, read) ?? plan;
}

const fixedTexts = ({ goal = '', phases }: Plan): string[] => [
  goal,
  ...phases.flatMap(({ title, spec }) => [title, spec]),
];

function workingTexts(plan: Plan): string[] {
  const boxes = [...plan.phases.flatMap((phase) => phase.boxes), ...plan.criteria];
  return [...WORKING_FIELDS.flatMap((name) => plan[name] ?? []), ...boxes.map(({ text }) => text)];
}

const digestOf = (plan: Plan): string => sha256(JSON.stringify(fixedTexts(plan).map(layoutFree)));
const lineDigest = (text: string): string => sha256(layoutFree(text)).slice(0, 32);

function keepOnly(plan: Plan, isSealed: (text: string) => boolean): Plan {
  const kept = (text: string | undefined): string | undefined => (text && isSealed(text) ? text : undefined);
  const keptBox = (box: Checkbox): Checkbox => ({ ...box, text: kept(box.text) ?? 'An item that is not sealed' });
  return {
    ...plan,
    ...Object.fromEntries(WORKING_FIELDS.map((name) => [name, kept(plan[name])])),
    goal: kept(plan.goal),
    criteria: plan.criteria.map(keptBox),
    phases: plan.phases.map((phase, at) => ({
      ...phase,
      title: kept(phase.title) ?? `Phase ${at + 1}`,
      spec: kept(phase.spec) ?? '',
      boxes: phase.boxes.map(keptBox),
    })),
  };
}

/** The first release's seal: one digest and nothing else. */
function formatOneSeal(ws: Workspace, plan: Plan, digest: string): Seal {
  const texts = formatOneTexts(plan, diskReader(ws.dirs.worktree));
  const isSealed = (text: string): boolean => {
    const words = oneLine(text.replace(/\[[ xX/~-]?\]/g, '[]'));
    return texts.some((sealed) => sealed.includes(words));
  };
  return { sha256: digest, tampered: digest !== sha256(JSON.stringify(texts)), vouched: keepOnly(plan, isSealed) };
}

/** The file holds the digest of the fixed texts, the format, and a digest for each working line. */
function ownSeal(ws: Workspace, plan: Plan): Seal | undefined {
  const stored = diskReader(ws.dirs.worktree)(attestationFile(plan.file));
  if (stored === undefined) return undefined;
  const [digest = '', format, ...lines] = stored.trim().split(/\s*\n/);
  if (format !== FORMAT) return formatOneSeal(ws, plan, digest);
  const now = readUnwrapped(ws, plan);
  const sealed = new Set([...lines, ...fixedTexts(now).map(lineDigest)]);
  const vouched = keepOnly(now, (text) => sealed.has(lineDigest(text)));
  return { sha256: digest, tampered: digest !== digestOf(now), vouched };
}

/** Where planning-with-files keeps its seal, which is the SHA-256 of the bytes of `task_plan.md`. */
function foreignSealFile({ layout, file }: Plan): string | undefined {
  if (layout !== 'task-plan') return undefined;
  const folder = posix.dirname(file);
  return posix.join(folder, /(^|\/)\.planning\/[^/]+$/.test(folder) ? '.attestation' : '.plan-attestation');
}

const fileDigest = (ws: Workspace, plan: Plan): string => sha256(readFileSync(resolve(ws.dirs.worktree, plan.file)));

function foreignSeal(ws: Workspace, plan: Plan): Seal | undefined {
  const file = foreignSealFile(plan);
  const digest = file && diskReader(ws.dirs.worktree)(file)?.trim().toLowerCase();
  return digest === undefined
    ? undefined
    : { sha256: digest, tampered: digest !== fileDigest(ws, plan), vouched: plan };
}

/** Of two seals, a broken one decides. */
function sealOf(ws: Workspace, plan: Plan): Seal | undefined {
  const seals = [foreignSeal(ws, plan), ownSeal(ws, plan)].filter((seal) => seal !== undefined);
  return seals.find(({ tampered }) => tampered) ?? seals[0];
}

/** Undefined for a plan that was never attested. */
export function attestation(ws: Workspace, plan: Plan): { sha256: string; tampered: boolean } | undefined {
  const seal = sealOf(ws, plan);
  // What is stored is shown to the model, so nothing but a digest may pass.
  return seal && { sha256: /^[0-9a-f]{64}$/.test(seal.sha256) ? seal.sha256 : 'unreadable', tampered: seal.tampered };
}

/** The plan as hooks may quote it: if it is attested, without the lines that its seal does not cover. */
export function quotablePlan(ws: Workspace, plan: Plan): Plan {
  return sealOf(ws, plan)?.vouched ?? plan;
}

/** Where a plan may have a seal. */
export const sealPlaces = (plan: Plan): string[] => [attestationFile(plan.file), foreignSealFile(plan) ?? []].flat();

/** The seals that a plan has on disk. */
export function sealFiles(ws: Workspace, plan: Plan): string[] {
  return sealPlaces(plan).filter((file) => existsSync(resolve(ws.dirs.worktree, file)));
}

/** Renews each seal that the plan has, or else gives it ours. */
export function attest(ws: Workspace, plan: Plan): void {
  const own = attestationFile(plan.file);
  const present = sealFiles(ws, plan);
  const now = readUnwrapped(ws, plan);
  const ownLines = [digestOf(now), FORMAT, ...new Set(workingTexts(now).map(lineDigest))];
  for (const file of present.length ? present : [own])
    writePlanFile(ws, file, `${file === own ? ownLines.join('\n') : fileDigest(ws, plan)}\n`);
}

export function clearAttestation(ws: Workspace, plan: Plan): void {
  for (const file of sealFiles(ws, plan)) remove(planPath(ws, file));
}
