import type { Phase, PhaseStatus } from '../model/plan.ts';
import { saysAllDone } from './phases/all-done.ts';
import { DIALECTS } from './phases/dialects.ts';
import { type Candidates, findCandidates, isSilent, type PhaseCandidate } from './phases/mentions.ts';
import type { PlanOutline } from './phases/outline.ts';
import { phaseStatus, STATUS_LINE } from './phases/status-marks.ts';

const bareName = (title: string): string =>
  title
    .toLowerCase()
    .replace(/^\S*\s*\d+[\W_]*/, '')
    .slice(0, 12);

/** A phase that is mentioned twice counts once, but a second series with the same numbers does not vanish. */
function groupMentions(found: PhaseCandidate[]): PhaseCandidate[][] {
  const groups: PhaseCandidate[][] = [];
  const byKey = new Map<string, PhaseCandidate[][]>();
  for (const each of found) {
    const rivals = byKey.get(each.key ?? each.title) ?? [];
    const twin = rivals.find(
      (group) =>
        isSilent(each) ||
        group.every((other) => other.kind !== each.kind || bareName(other.title) === bareName(each.title)),
    );
    const group = twin && (each.key !== undefined || twin[0]?.kind !== each.kind) ? twin : [];
    if (!group.length) {
      groups.push(group);
      byKey.set(each.key ?? each.title, [...rivals.slice(-20), group]);
    }
    group.push(each);
  }
  return groups;
}

/** With no status stated for the phase, the rows of its table of tasks count as boxes do. */
function statusOf(group: PhaseCandidate[]): PhaseStatus {
  const marks = group.flatMap((each) => each.marks);
  const boxes = group.flatMap((each) => each.boxes);
  const status = phaseStatus(marks, boxes);
  const tasks = group.flatMap((each) => each.tasks);
  if (marks.length || !tasks.length) return status;
  const said = new Set([...tasks.map(({ says }) => says ?? 'pending'), ...(boxes.length ? [status] : [])]);
  const [only = 'pending'] = said;
  return said.size === 1 ? only : 'in_progress';
}

function toPhase(group: PhaseCandidate[], { lines }: Candidates): Phase {
  const main = group.find(({ kind }) => kind === 'heading') ?? group[0];
  const spec = lines
    .slice((main?.start ?? 0) + 1, main?.end)
    .filter((line) => !STATUS_LINE.test(line))
    .join('\n')
    .trim();
  return {
    title: main?.title ?? '',
    key: main?.key,
    status: statusOf(group),
    mentions: group.map(({ kind, start, end, title }) => ({ kind, start, end, title })),
    marks: group.flatMap((each) => each.marks),
    boxes: group.flatMap((each) => each.boxes),
    spec,
    ...(main?.optional && { optional: true }),
  };
}

/** The phases of a plan, in the first dialect that finds any. */
export function findPhases(outline: PlanOutline, file = ''): { phases: Phase[]; dialect?: string } {
  const candidates = findCandidates(outline);
  for (const { name, onlyIn, find } of DIALECTS) {
    const found = !onlyIn || onlyIn.test(file) ? find(candidates) : [];
    const groups = groupMentions(found.toSorted((a, b) => a.start - b.start));
    if (!groups.length) continue;
    const phases = groups.map((group) => toPhase(group, candidates));
    // One sentence speaks for the phases only where none of them speaks for itself.
    const isAllDone =
      found.every((each) => isSilent(each) && !each.tasks.length) && saysAllDone(candidates, phases.length);
    return { dialect: name, phases: isAllDone ? phases.map((phase) => ({ ...phase, status: 'complete' })) : phases };
  }
  return { phases: [] };
}
