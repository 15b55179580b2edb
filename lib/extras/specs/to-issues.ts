import { posix } from 'node:path';
import { shellCommands } from '../../files/command-words.ts';
import { ArmError } from '../../files/errors.ts';
import { clip, shellWord, slug } from '../../files/format.ts';
import { nameBoxes } from '../../issues/model/boxes.ts';
import type { Criterion } from '../../issues/model/issue.ts';
import { scopeFault } from '../../issues/model/scope.ts';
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
import { isRoutineStep, runCommands, STEP_LABEL } from './run-lines.ts';
import { groupPieces, isCheckPart, mainPiece, onlyVerifies } from './task-kinds.ts';

const MAX_TITLE_LENGTH = 120;

/** Kiro's `- [ ]*`. In an issue, any open box would stand in the way of `done`. */
const OPTIONAL_BOX = /^([ \t]*[-*] )\[ *\]\\?\*(?= )/gm;

/** `src/a.ts`, `app/(shop)/[id]/page.tsx`, `lib/*.ts`, `docs/`, but not `(/bot.start`, `!cache/` or `a.js/b.js` */
const PATH_IN_FOLDER = /^(?:(?:\.?[\p{L}\p{N}_@$+-]+|\(\w+\)|\[[\w.]+\])\/)+[\p{L}\p{N}_.$+*/-]*$/u;

/** It exists, or it is new and has a place. `models/fee.py` has none where the project has only `src/models/`. */
function isPlainPath({ path }: NamedFile, project: ProjectFiles): boolean {
  if (scopeFault(path)) return false;
  const top = path.slice(0, path.indexOf('/') + 1);
  return project.has(path) || (PATH_IN_FOLDER.test(path) && (project.has(top) || !project.endingWith(top).length));
}

/** Gives the scope of an issue's pieces. It is empty unless each part of the work names files, and all are plain. */
function scopeFinder(project: ProjectFiles, plan: Plan, full: string): (group: Piece[]) => string[] {
  // A task cites the documents that are kept with its list, often by a bare name that every feature's folder has.
  const ownFolder = `${posix.dirname(plan.file)}/`;
  const isOwnDocument = ({ path, action }: NamedFile): boolean => {
    const isUnplaced = action === 'NEW' || path.startsWith('**/');
    return path.startsWith(ownFolder) || (isUnplaced && project.has(ownFolder + path.replace('**/', '')));
  };
  const isWork = (file: NamedFile): boolean => file.path !== plan.file && !(taskListOf(plan) && isOwnDocument(file));
  const filesIn = (text: string): NamedFile[] => namedFiles(text, project).filter(isWork);
  const everything = filesIn(full);
  // A step may call a new file by its bare name, where another part of the plan has its path.
  const inFull = (file: NamedFile): NamedFile =>
    (file.action === 'NEW' &&
      !file.path.includes('/') &&
      everything.find(({ path }) => path.endsWith(`/${file.path}`))) ||
    file;
  return (group) => {
    const work = group.filter((piece) => !onlyVerifies(piece));
    const named = work.map(({ title, text, steps }) => filesIn([title, text, ...steps].join('\n\n')).map(inFull));
    const parts = work.flatMap((piece) => piece.parts).filter((part) => !isCheckPart(part));
    const files = named.flat();
    const isSure = [...named, ...parts.map(filesIn)].every((each) => each.length);
    if (!isSure || !files.every((file) => isPlainPath(file, project))) return [];
    return [...new Set(files.map(({ path, action }) => (action === 'NEW' ? `${path} (new)` : path)))];
  };
}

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

function dodOf(group: Piece[]): string {
  const subjects = group.map(({ key, title, phase }) =>
    title === phase ? `the phase "${title}"` : `the task ${key.toUpperCase()} in "${phase}"`,
  );
  if (subjects.length === 1) return `Everything that ${subjects[0]} specifies is in place.`;
  return `Everything from ${subjects[0]} to ${subjects.at(-1)} is in place, and the tests that come first pass.`;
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
  const scopeOf = scopeFinder(project, plan, full);
  const story = storyId(plan);
  const open = taskListOf(plan) ? nameBoxes(plan.file, plan.text).filter(({ ticked }) => !ticked) : [];
  const groups = groupPieces(pieces).map((group) => ({ group, main: mainPiece(group), scope: scopeOf(group) }));
  const idOf = (key: string): string =>
    `${story}-${groups.find(({ group }) => group.some((piece) => piece.key === key))?.main?.key}`;
  const tasks = groups.map(({ group, main, scope }, at) => {
    const id = `${story}-${main?.key}`;
    // Tasks that the plan lets run side by side still take turns at a file, and one with no scope may touch any.
    const rivals = groups
      .slice(0, at)
      .filter((other) => !scope.length || !other.scope.length || other.scope.some((path) => scope.includes(path)))
      .flatMap((other) => other.group.filter(({ stage }) => stage === group[0]?.stage));
    const earlier = [...group.flatMap(({ after }) => after), ...rivals.map(({ key }) => key)].map(idOf);
    const boxes = open.filter(({ index }) => group.some(({ boxLines }) => boxLines.includes(index)));
    const texts = group.map(({ title, text, preamble }) =>
      group.length > 1 && preamble === undefined ? `### ${title}\n\n${text}` : text,
    );
    return {
      id,
      title: clip(main?.title ?? '', MAX_TITLE_LENGTH),
      parent: story,
      dod: dodOf(group),
      scope,
      acceptance: group.flatMap((piece) => criteriaOf(piece, project)),
      allow: group.every(onlyVerifies) ? ['nothing-changed'] : undefined,
      blocked_by: [...new Set(earlier)].filter((other) => other !== id),
      description: texts.join('\n\n').replace(OPTIONAL_BOX, '$1(optional)'),
      context_files: [plan.file, ...background.map(({ file }) => file)],
      boxes: boxes.length ? boxes.map(({ name }) => name) : undefined,
    };
  });
  return {
    name: plan.file,
    text: JSON.stringify([{ id: story, title: plan.title, type: 'story', dod: plan.goal }, ...tasks]),
  };
}
