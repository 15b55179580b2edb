// A seal records what the person reviewed. Changing the goal, a phase's title or a spec breaks it. The other lines,
// such as the next action, change as work goes on: they may, but a changed one is no longer shown under the seal.

import { existsSync, readFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { oneLine } from '../../files/format.ts';
import { sha256 } from '../../files/hash.ts';
import type { Checkbox } from '../../files/markdown.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { attestationFile } from '../layouts/layouts.ts';
import type { Plan } from '../model/plan.ts';
import { diskReader, readPlan } from '../reader/read.ts';
import { codeIn, sealedCode } from './code.ts';
import { formatOneTexts } from './format-1/texts.ts';
import { layoutFree, unwrapped } from './layout-free.ts';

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

/** How a seal digests the fixed texts, and one working line. */
interface Format {
  ofPlan(plan: Plan): string;
  ofLine(text: string): string;
}

const CURRENT_FORMAT = 'format 3';
const CODE_AS_WRITTEN: Format = {
  ofPlan: (plan) => sha256(JSON.stringify([...fixedTexts(plan).map(layoutFree), ...sealedCode(plan)])),
  ofLine: (text) => sha256([layoutFree(text), ...codeIn(text)].join('\n')).slice(0, 32),
};
/** Format 2 sets formatting aside in code too. It is still checked, and no longer written. */
const CODE_AS_PROSE: Format = {
  ofPlan: (plan) => sha256(JSON.stringify(fixedTexts(plan).map(layoutFree))),
  ofLine: (text) => sha256(layoutFree(text)).slice(0, 32),
};
const FORMATS = new Map([
  ['format 2', CODE_AS_PROSE],
  [CURRENT_FORMAT, CODE_AS_WRITTEN],
]);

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
  const texts = formatOneTexts(plan.file, plan.text, diskReader(ws.dirs.worktree));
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
  const [digest = '', name = '', ...lines] = stored.trim().split(/\s*\n/);
  const format = FORMATS.get(name);
  if (!format) return formatOneSeal(ws, plan, digest);
  const now = readUnwrapped(ws, plan);
  const sealed = new Set([...lines, ...fixedTexts(now).map(format.ofLine)]);
  const vouched = keepOnly(now, (text) => sealed.has(format.ofLine(text)));
  return { sha256: digest, tampered: digest !== format.ofPlan(now), vouched };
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

/** What one of `sealPlaces` must contain to vouch for the plan as it is now. */
export function sealText(ws: Workspace, plan: Plan, file: string): string {
  if (file !== attestationFile(plan.file)) return `${fileDigest(ws, plan)}\n`;
  const now = readUnwrapped(ws, plan);
  const lines = new Set(workingTexts(now).map(CODE_AS_WRITTEN.ofLine));
  return `${[CODE_AS_WRITTEN.ofPlan(now), CURRENT_FORMAT, ...lines].join('\n')}\n`;
}
