import { posix } from 'node:path';
import { shellCommands } from '../../files/command-words.ts';
import { ArmError } from '../../files/errors.ts';
import { clip, shellWord, slug } from '../../files/format.ts';
import { nameBoxes } from '../../issues/model/boxes.ts';
import type { Criterion } from '../../issues/model/issue.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { approvedCopy } from '../../plans/actions/create.ts';
import { type NamedFile, namedFiles } from '../../plans/gate/paths/named-files.ts';
import { type ProjectFiles, projectFiles } from '../../plans/gate/paths/project-files.ts';
import { backgroundOf } from '../../plans/layouts/background.ts';
import { taskListOf } from '../../plans/layouts/layouts.ts';
import type { Plan } from '../../plans/model/plan.ts';
import { diskReader } from '../../plans/reader/read.ts';
import type { Decomposition } from './decompose.ts';
import { openWork, type Piece } from './open-work.ts';
import { isRoutineStep, runCommands } from './run-lines.ts';

const MAX_TITLE_LENGTH = 120;

/** Kiro's `- [ ]*`. In an issue, any open box would stand in the way of `done`. */
const OPTIONAL_BOX = /^([ \t]*[-*] )\[ \]\\?\*(?= )/gm;

/** Gives the files of a piece: those that it names, or else those of its phase, or else those of the whole plan. */
function fileFinder(project: ProjectFiles, plan: Plan, documents: string[]): (piece: Piece) => NamedFile[] {
  // A task cites the documents that are kept with its list, often by a bare name that every feature's folder has.
  const ownFolder = `${posix.dirname(plan.file)}/`;
  const isOwnDocument = ({ path, action }: NamedFile): boolean => {
    const isUnplaced = action === 'NEW' || path.startsWith('**/');
    return path.startsWith(ownFolder) || (isUnplaced && project.has(ownFolder + path.replace('**/', '')));
  };
  const isWork = (file: NamedFile): boolean => file.path !== plan.file && !(taskListOf(plan) && isOwnDocument(file));
  const filesIn = (text: string): NamedFile[] => namedFiles(text, project).filter(isWork);
  const everything = documents.flatMap(filesIn);
  // A step may call a new file by its bare name, where another part of the plan has its path.
  const inFull = (file: NamedFile): NamedFile =>
    (file.action === 'NEW' &&
      !file.path.includes('/') &&
      everything.find(({ path }) => path.endsWith(`/${file.path}`))) ||
    file;
  return ({ title, text, steps, phase }) => {
    const own = filesIn([title, text, ...steps].join('\n\n'));
    const nearest = own.length ? own : filesIn(phase.spec);
    return nearest.length ? nearest.map(inFull) : everything;
  };
}

/** `**Step 3: Run the tests**` */
const STEP_LABEL = /^\*\*Step [\w.]+: *(.*?)\*\*/;

/** A plan may `cd` to its author's checkout, but a criterion must run on the work, in whichever worktree that is. */
function fromTop(command: string, project: ProjectFiles): string | undefined {
  const [first, second] = shellCommands(command);
  const folder = first?.words[0] === 'cd' ? first.words.slice(1).join(' ') : '';
  if (!first || !second || !/^[/~]/.test(folder) || !['&&', ';'].includes(first.end)) return command;
  const rest = command.slice(command.indexOf(second.text, first.text.length));
  const inside = project.inside(folder);
  if (inside === undefined) return undefined;
  return inside ? `cd ${shellWord(inside)} && ${rest}` : rest;
}

function criteriaOf({ text, steps }: Piece, project: ProjectFiles): Criterion[] {
  const runs = runCommands(text)
    .flatMap((command) => fromTop(command, project) ?? [])
    .map((run) => ({ run }));
  // superpowers' steps say how to get there. Its commands say what holds at the end.
  const isMethod = (step: string): boolean => STEP_LABEL.test(step) && (runs.length > 0 || isRoutineStep(step));
  return [...steps.filter((step) => !isMethod(step)).map((step) => step.replace(STEP_LABEL, '$1')), ...runs];
}

/** Every Kiro list has the same title, so a task list is known by its folder or file. */
function storyId(plan: Plan): string {
  const id = taskListOf(plan) ? slug(plan.id.replace(/^\d{4}-\d\d-\d\d-/, ''), 40) : slug(plan.title, 24);
  return id || 'plan';
}

/** A decomposition with one story, and a task for each piece of the plan's open work. */
export function planAsIssues(ws: Workspace, plan: Plan): Decomposition {
  const pieces = openWork(plan);
  if (!pieces.length)
    throw new ArmError('refused', `${plan.file} has no open phase`, 'Add one with `arm plan add-phase`.');
  const read = diskReader(ws.dirs.worktree);
  const background = backgroundOf(plan.file, read);
  const full = (plan.layout === 'plan' && read(approvedCopy(plan.file))) || plan.text;
  const project = projectFiles(ws);
  const filesOf = fileFinder(project, plan, [full, ...background.map(({ text }) => text)]);
  const scoped = pieces.map((piece) => ({
    ...piece,
    scope: [...new Set(filesOf(piece).map(({ path, action }) => (action === 'NEW' ? `${path} (new)` : path)))],
  }));
  const story = storyId(plan);
  const open = taskListOf(plan) ? nameBoxes(plan.file, plan.text).filter(({ ticked }) => !ticked) : [];
  const tasks = scoped.map((piece, at) => {
    const { key, title, phase, scope, after } = piece;
    // Tasks that the plan lets run side by side still take turns at a file.
    const beside = scoped.slice(0, at).filter(({ stage }) => stage === piece.stage);
    const rivals = scope.flatMap((path) => beside.findLast((other) => other.scope.includes(path)) ?? []);
    const subject =
      title === phase.title ? `the phase "${title}"` : `the task ${key.toUpperCase()} in "${phase.title}"`;
    const boxes = open.filter(({ index }) => piece.boxLines.includes(index)).map(({ name }) => name);
    return {
      id: `${story}-${key}`,
      title: clip(title, MAX_TITLE_LENGTH),
      parent: story,
      dod: `Everything that ${subject} specifies is in place.`,
      scope,
      acceptance: criteriaOf(piece, project),
      blocked_by: [...new Set([...after, ...rivals.map((other) => other.key)])].map((other) => `${story}-${other}`),
      description: piece.text.replace(OPTIONAL_BOX, '$1(optional)'),
      context_files: [plan.file, ...background.map(({ file }) => file)],
      boxes: boxes.length ? boxes : undefined,
    };
  });
  return {
    name: plan.file,
    text: JSON.stringify([{ id: story, title: plan.title, type: 'story', dod: plan.goal }, ...tasks]),
  };
}
