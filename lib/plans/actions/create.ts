import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { ArmError, refusal } from '../../files/errors.ts';
import { clip, oneLine, slug, timestamp } from '../../files/format.ts';
import { type Changes, renderDocument } from '../../files/frontmatter-edit.ts';
import { template } from '../../files/packages.ts';
import { toLf } from '../../files/text.ts';
import { verbatim } from '../../files/verbatim.ts';
import { currentBranch } from '../../git/refs.ts';
import { repoOf, type Workspace } from '../../issues/store/workspace.ts';
import { goalOf } from '../gate/goal.ts';
import { bindPlan } from '../layouts/bindings.ts';
import { layoutNamed, layoutOf } from '../layouts/layouts.ts';
import { MAX_SPEC_LINES, type OwnLayoutName, type Plan } from '../model/plan.ts';
import { diskReader, readPlan } from '../reader/read.ts';
import { judgePlan } from '../rules/rules.ts';
import { activePlan, getPlan, loadPlan, presentPlanFiles, usePlan } from './active.ts';
import { overviewLine, phaseFolderName } from './edit-text.ts';
import { emptyJournal, JOURNALS } from './journal.ts';
import { allOrNothing, writePlanFile } from './plan-files.ts';
import { writePhaseFolder } from './update.ts';

interface PlanSkeleton {
  name: string;
  title: string;
  goal?: string;
  phases: { title: string; spec?: string; checklist?: string }[];
}

const PHASE_SHAPES: Record<OwnLayoutName, (title: string, number: number) => string> = {
  plan: (title, number) => overviewLine(phaseFolderName(number, title), title),
  'task-plan': (title, number) =>
    `\n### Phase ${number}: ${title}\n\n- **Status:** ${number === 1 ? 'in_progress' : 'pending'}`,
  named: (title, number) => `- [ ] Phase ${number}: ${title}`,
  state: (title, number) => `- [ ] Phase ${number}: ${title}`,
};

function renderBody(layout: OwnLayoutName, { name, title, goal, phases }: PlanSkeleton): string {
  const values: Record<string, string> = {
    name,
    title: oneLine(title),
    goal: goal
      ? verbatim([oneLine(goal).replace(/^(?=#|```|~~~|<!--)/, '\\')]).join('\n')
      : '<What is true when this is finished>',
    phases: phases
      .map((phase, at) => PHASE_SHAPES[layout](oneLine(phase.title), at + 1))
      .join('\n')
      .trimStart(),
  };
  const text = template(`plans/${layout}.md`).replace(/\{\{(\w+)\}\}/g, (_, key: string) => values[key] ?? '');
  // A plan without phases leaves a gap where they would be.
  return `${text.replace(/\n{3,}/g, '\n\n').trimEnd()}\n`;
}

/** A plan is never written over another. */
function freeMainFile(ws: Workspace, layout: OwnLayoutName, name: string, isNamed = false): string {
  const taken = (file: string): boolean => existsSync(join(ws.dirs.worktree, file));
  const date = timestamp(ws.now()).slice(0, 10);
  // A `task_plan.md` at the root has nowhere to keep a name, so it could not be chosen by one.
  const avoidsRoot = layout === 'plan' ? taken('.plan/phases') || taken('.plan/plan.md') : isNamed;
  const file = layoutNamed(layout).newMainFile(name, date, (each) => avoidsRoot || taken(each));
  if (!taken(file)) return file;
  throw new ArmError(
    'refused',
    `The plan ${file} exists already`,
    `Use it with \`arm plan use ${file}\`, or give another name.`,
  );
}

/** Too common to be a keyword. */
const COMMON_WORD = /^(plan|with|that|this|from|into|when|then|will|should|every)$/;

function nativeFields(ws: Workspace, { name, title, goal = '', phases }: PlanSkeleton, status: string): Changes {
  const words = `${title} ${goal}`.toLowerCase().match(/[\p{L}\p{N}]{4,}/gu) ?? [];
  const keywords = [...new Set(words)].filter((word) => !COMMON_WORD.test(word));
  return {
    status,
    current_phase: phases[0] && phaseFolderName(1, phases[0].title),
    branch: ws.dirs.checkout && currentBranch(repoOf(ws)),
    created: timestamp(ws.now()),
    topic: name,
    keywords: keywords.slice(0, 8).join(', ') || undefined,
  };
}

function writeFolders(ws: Workspace, file: string, { phases }: PlanSkeleton): void {
  for (const [at, { title, spec = '', checklist = '' }] of phases.entries()) {
    writePhaseFolder(
      ws,
      file,
      phaseFolderName(at + 1, title),
      `# ${oneLine(title)}\n${spec && `\n${spec.replace(/^\n+/, '')}`}`,
      checklist,
    );
  }
}

/** planning-with-files expects its journals from the start. One that is there already stays. */
function writeJournals(ws: Workspace, main: string): void {
  for (const kind of JOURNALS) {
    const file = layoutOf(main).journal(main, kind);
    if (file && !existsSync(join(ws.dirs.worktree, file))) writePlanFile(ws, file, emptyJournal(main, kind));
  }
}

export interface NewPlan {
  name?: string;
  goal?: string;
  phases?: string[];
  layout?: OwnLayoutName;
}

export function initPlan(ws: Workspace, { name, goal, phases = [], layout = 'plan' }: NewPlan): Plan {
  const parts = (name ?? goal ?? '').split('---').map((part) => slug(part));
  const outline = {
    name: parts.join('---') || 'plan',
    title: name ?? clip(goal ?? 'Plan', 60),
    goal,
    phases: phases.map((title) => ({ title })),
  };
  return allOrNothing(ws, () => {
    const same = presentPlanFiles(ws.dirs.worktree).find(
      (file) => !name || diskReader(ws.dirs.worktree)(file)?.includes(`\ntopic: ${outline.name}\n`),
    );
    if (same && !(goal && !name) && layout === 'plan' && same.startsWith('.plan/')) {
      throw new ArmError(
        'refused',
        `The plan ${same} exists already`,
        'Give the new one another name: `arm plan init NAME`.',
      );
    }
    const file = freeMainFile(ws, layout, outline.name, Boolean(name));
    const text =
      layout === 'plan'
        ? renderDocument(nativeFields(ws, outline, 'planning'), renderBody(layout, outline))
        : renderBody(layout, outline);
    const findings = judgePlan(
      undefined,
      readPlan(file, (each) => (each === file ? text : undefined)) as Plan,
      ws.dirs.worktree,
    );
    if (findings.length) throw refusal(findings);
    if (layout === 'plan') writeFolders(ws, file, outline);
    if (layout === 'task-plan') writeJournals(ws, file);
    writePlanFile(ws, file, text);
    const plan = getPlan(ws, file);
    if (ws.actor().session || activePlan(ws)?.file !== file) usePlan(ws, plan);
    return plan;
  });
}

/** The overview has room for this many. */
const MAX_PHASES = 10;

export const approvedCopy = (main: string): string => posix.join(posix.dirname(main), 'plan.md');

/** `Plan: `, `Implementation plan — ` */
const PLAN_PREFIX = /^(implementation )?plan\s*[:—–-]\s*/i;

/** `Phase 2: `, `Step 3b. `, `1. ` */
const PHASE_LABEL = /^(?:\d+[a-z]?[.)]\s+|\S+\s*\d+\w?\s*[:：.—–-]\s*)/;

function outlineOf(text: string): PlanSkeleton {
  let source: Plan | undefined;
  let goal: string | undefined;
  try {
    source = readPlan('approved.md', () => text);
    goal = goalOf(toLf(text));
  } catch {
    // A plan that cannot be taken apart is still saved word for word.
  }
  // A plan without a heading is titled after its file.
  const ownTitle = source?.title === 'approved' ? undefined : source?.title;
  const title = clip(ownTitle?.replace(PLAN_PREFIX, '') ?? 'Approved plan', 80);
  const lines = text.split(/\r?\n/);
  const all = (source?.phases ?? []).map(({ title: heading, mentions: [first], boxes }) => {
    const own = lines.slice((first?.start ?? 0) + 1, first?.end);
    return {
      title: clip(heading.replace(PHASE_LABEL, ''), 70),
      spec: `${[...own.slice(0, MAX_SPEC_LINES - 3), '', `From ../../plan.md, line ${(first?.start ?? 0) + 1}.`].join('\n')}\n`,
      checklist: boxes.map((box) => `- [${box.ticked ? 'x' : ' '}] ${box.text}\n`).join(''),
    };
  });
  const rest = all.slice(MAX_PHASES - 1);
  const whole = {
    title: all.length ? 'The remaining phases' : 'Carry out the plan',
    spec: 'See ../../plan.md.\n',
    checklist: rest.map((phase) => `- [ ] ${phase.title}\n`).join(''),
  };
  const phases = all.length && all.length <= MAX_PHASES ? all : [...all.slice(0, MAX_PHASES - 1), whole];
  return { name: slug(title) || 'plan', title, goal: clip(oneLine(goal ?? source?.goal ?? title), 400), phases };
}

/** Keeps a plan that the person approved word for word, beside a short overview, and binds the session to it. */
export function saveApproved(ws: Workspace, text: string): Plan {
  const { worktree } = ws.dirs;
  return allOrNothing(ws, () => {
    const saved = presentPlanFiles(worktree).filter(
      (file) => file.startsWith('.plan/') && diskReader(worktree)(approvedCopy(file)) === text,
    );
    let file = saved.find((each) => loadPlan(ws, each)?.status === 'running');
    if (!file) {
      const outline = outlineOf(text);
      const isUsed = (name: string): boolean =>
        existsSync(join(worktree, `.plan/plans/${timestamp(ws.now()).slice(0, 10)}-${name}`));
      let name = outline.name;
      for (let number = 2; isUsed(name); number++) name = `${outline.name}-${number}`;
      file = freeMainFile(ws, 'plan', name);
      const next_action = `Read ${approvedCopy(file)}, then start on: ${outline.phases[0]?.title}`;
      writePlanFile(ws, approvedCopy(file), text);
      writeFolders(ws, file, outline);
      const overview = renderBody('plan', outline).replace('→ pending', '→ in_progress');
      writePlanFile(ws, file, renderDocument({ ...nativeFields(ws, outline, 'running'), next_action }, overview));
    }
    bindPlan(ws, file);
    return getPlan(ws, file);
  });
}
