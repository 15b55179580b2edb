// Phases as people and agents write them with no tool's template.
import { labelKey, PHASE_LABEL, PHASES_HEADING, STEP_LABEL, STEPS_HEADING } from '../../model/status-words.ts';
import {
  type Candidates,
  type Heading,
  isInside,
  isSilent,
  isStated,
  outermost,
  type PhaseCandidate,
} from './mentions.ts';

/** `2. Backfill`, `2) Backfill` */
export const NUMBERED = /^(\d+[a-z]?)[.):]\s/i;

/** Numbered headings under it are steps, but a list under it may be one of files. */
const CHANGES_HEADING =
  /^(?:(?:\S+ )?(?:changes|approach|solution)|changes (?:to|by|in) .+|implementation (?:details|order))$/i;

function titled({ title, headings }: Candidates, pattern: RegExp): Heading[] {
  const all = title ? [title, ...headings] : headings;
  return all.filter((heading) => pattern.test(heading.title.replace(/^[\d.]+\s*|[:：]$/g, '')));
}

const phaseSections = (plan: Candidates): Heading[] =>
  titled(plan, PHASES_HEADING).filter(({ title }) => !/^(current|next|当前|當前)/i.test(title));

const stepSections = (plan: Candidates): Heading[] =>
  titled(plan, STEPS_HEADING).filter(({ depth, title }) => depth > 1 && !/^(next|further|manual|test)/i.test(title));

export function withLabel<Found extends PhaseCandidate>(found: Found[], label: RegExp): Found[] {
  return found.flatMap((each) => {
    const key = labelKey(each.title, label);
    return key === undefined ? [] : { ...each, key };
  });
}

/** Headings with a label such as `Phase 2`, and the items and rows that list them. */
export function labelled(plan: Candidates, label: RegExp): PhaseCandidate[] {
  const sections = phaseSections(plan);
  const headings = outermost(withLabel(plan.headings, label));
  const listed = withLabel(plan.items, label).filter(
    (item) => !isInside(item, headings) && (isInside(item, sections) || (isStated(item) && !headings.length)),
  );
  const rows = plan.rows
    .filter((row) => !isInside(row, headings) && (row.lists === 'phases' || isInside(row, sections)))
    .map((row) => withLabel([row], label)[0] ?? row);
  if (headings.length) return [...headings, ...listed, ...rows.filter(({ key }) => key !== undefined)];
  if (!listed.length) return rows;
  const unlabelled = plan.items.filter((item) => labelKey(item.title, label) === undefined);
  return [...listed, ...unlabelled.filter((item) => isInside(item, sections) && isStated(item))];
}

/** Phases that all lie within some of the plan's steps are only parts of those. */
export function labelledPhases(plan: Candidates): PhaseCandidate[] {
  const phases = labelled(plan, PHASE_LABEL);
  const steps = [...outermost(withLabel(plan.headings, STEP_LABEL)), ...numberedHeadings(plan)];
  return steps.length > 1 && phases.every((phase) => isInside(phase, steps)) ? [] : phases;
}

/** Steps outside a plan's own list of phases do not replace that list. */
export function labelledSteps(plan: Candidates): PhaseCandidate[] {
  const steps = labelled(plan, STEP_LABEL);
  const headings = steps.filter(({ kind }) => kind === 'heading');
  const lists = phaseSections(plan).filter((section) => !isInside(section, headings));
  return lists.length && !headings.some((step) => isInside(step, lists)) ? [] : steps;
}

export function underPhasesHeading(plan: Candidates): PhaseCandidate[] {
  const sections = phaseSections(plan);
  const headings = outermost(plan.headings.filter((heading) => isInside(heading, sections)));
  return headings.length ? headings : plan.items.filter((item) => isInside(item, sections));
}

function numberedHeadings(plan: Candidates): PhaseCandidate[] {
  const sections = [...stepSections(plan), ...titled(plan, CHANGES_HEADING).filter(({ depth }) => depth > 1)];
  const inside = plan.headings.filter((heading) => isInside(heading, sections));
  const steps = outermost(inside.filter((heading) => NUMBERED.test(heading.title) || !isSilent(heading)));
  return steps.filter(({ title }) => NUMBERED.test(title)).length > 1 ? steps : [];
}

/** Where the steps only describe the work and a checklist tracks it, the checklist has the phases. */
export function numberedSteps(plan: Candidates): PhaseCandidate[] {
  const steps = numberedHeadings(plan);
  const isTrackedElsewhere = steps.every(isSilent) && underStepsHeading(plan).some(isStated);
  return isTrackedElsewhere ? [] : steps;
}

export function underStepsHeading(plan: Candidates): PhaseCandidate[] {
  const sections = stepSections(plan);
  const headings = outermost(plan.headings.filter((heading) => isInside(heading, sections) && !isSilent(heading)));
  if (headings.length) return headings;
  const listed = [...plan.items.filter((item) => isStated(item) || item.key !== undefined), ...plan.rows];
  return listed.filter((each) => isInside(each, sections));
}

/** A file of one phase, whose title is `Phase 2: Backfill`. */
export function labelledTitle({ title }: Candidates): PhaseCandidate[] {
  return title ? [PHASE_LABEL, STEP_LABEL].flatMap((label) => withLabel([title], label)) : [];
}
