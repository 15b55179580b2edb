import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { hiddenFailureWarnings } from '../../checks/hidden-failure.ts';
import { oneLine } from '../../files/format.ts';
import { realPath, within } from '../../files/paths.ts';
import { amend } from '../../issues/actions/amend.ts';
import { createIssue } from '../../issues/actions/create.ts';
import {
  addDecision,
  DECISIONS,
  type DecisionFilter,
  decisionText,
  listDecisions,
} from '../../issues/actions/decisions.ts';
import { link, unlink } from '../../issues/actions/link.ts';
import { addNote } from '../../issues/actions/note.ts';
import { tick } from '../../issues/actions/tick.ts';
import { findLease } from '../../issues/claims/lease-files.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { type Criterion, commandsOf, type Issue, PRIORITIES, TYPES } from '../../issues/model/issue.ts';
import { indexStore } from '../../issues/model/issue-index.ts';
import { citationFix, contractFix, lacksCitation } from '../../issues/rules/at-rest.ts';
import { nothingToRun } from '../../issues/rules/nothing-to-run.ts';
import { STORE } from '../../issues/store/dirs.ts';
import { loadRecords } from '../../issues/store/record-files.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import {
  type Call,
  type Commands,
  command,
  exclusive,
  ISSUE_FLAG,
  issueOf,
  needed,
  optionalIssue,
  type Result,
  usage,
} from '../command.ts';
import { labelNames } from '../filter-flags.ts';
import { issueAndText, namedOrHeld } from '../named-or-held.ts';
import { issueJson, table } from '../present.ts';
import { choice, names, scopeEntries } from '../values.ts';

const FIELD_FLAGS = {
  title: { value: 'TEXT', help: 'One line' },
  type: { value: 'TYPE', help: TYPES.join(', ') },
  priority: { value: 'LEVEL', help: PRIORITIES.join(', ') },
  parent: { value: 'ID', help: 'The story or epic that it belongs to' },
  dod: { value: 'TEXT', help: 'The definition of done' },
  assignee: { value: 'NAME', help: 'Who is meant to do it; "" for nobody' },
  defer: { value: 'DATE', help: 'It is not ready before this date, such as 2027-03-01; "" for none' },
  allow: { value: 'KIND', many: true, help: 'Let the issue finish with a caveat that `refuse` names' },
} as const;

const LINK_FLAGS = {
  source: { value: 'ID', help: 'The issue that waits' },
  dep: { value: 'ID', help: 'The issue that it waits for' },
} as const;

function fields(flags: Call<typeof FIELD_FLAGS>['flags']) {
  const { title, parent, dod, assignee, defer, allow } = flags;
  return {
    title,
    parent,
    dod,
    assignee,
    defer,
    allow,
    type: choice(flags.type, '--type', TYPES),
    priority: choice(flags.priority, '--priority', PRIORITIES),
  };
}

const criteria = (texts: string[], runs: string[]): Criterion[] => [...texts, ...runs.map((run) => ({ run }))];

/** Scope is from the repository root, wherever the command is run. */
function misplaced({ dirs }: Workspace, cwd: string, scope: string[]): string[] {
  const folder = within(dirs.worktree, realPath(cwd));
  const isOnlyHere = (path: string): boolean => !existsSync(join(dirs.worktree, path)) && existsSync(join(cwd, path));
  // A file that is still to be written, or a glob such as `src/*.js`, is known by its folder.
  return scope
    .filter((entry) => folder && (isOnlyHere(entry) || isOnlyHere(posix.dirname(entry))))
    .map(
      (entry) =>
        `scope is from the repository root, where there is no ${entry}. Did you mean ${posix.join(`${folder}`, entry)}?`,
    );
}

function uncited(ws: Workspace, issue: Issue): string[] {
  // The rule asks only about the settings and the sources, so no issue is loaded.
  const tracker = readTracker(ws, indexStore([issue], []));
  return lacksCitation(tracker, issue) ? [`${issue.id} must cite a source. ${citationFix(tracker, [issue.id])}`] : [];
}

function decisionList(ws: Workspace, filter: DecisionFilter): Result {
  const decisions = listDecisions(ws, filter);
  const rows = decisions.map((each) => [each.id, each.issue ?? '(project)', oneLine(decisionText(each))]);
  const unreadable = loadRecords(ws.dirs, DECISIONS).findings;
  return {
    json: { decisions },
    text: table(rows).join('\n') || 'No decisions found. Record one with `arm decision --topic TEXT --choice TEXT`.',
    warnings: unreadable.map(({ file, line, message }) => `${file}:${line}: ${message}`),
  };
}

const NOTE_FLAGS = {
  ...ISSUE_FLAG,
  msg: { value: 'TEXT', alias: 'message', help: 'The note, in place of the argument' },
} as const;

function noteOf(call: Call<typeof NOTE_FLAGS>): { id: string; text: string } {
  const { flags, args } = call;
  if (flags.msg === undefined)
    return issueAndText(call, 'The note is missing', 'Add it in quotes, or with `--msg TEXT`.');
  if (args.length > 1) usage(`Unexpected argument "${args[1]}"`, 'Give the note once, in quotes.');
  return { text: needed(flags.msg, '--msg TEXT'), id: namedOrHeld(call) };
}

export const commands: Commands = {
  create: command({
    summary: 'Add an issue; a task without its contract becomes a draft',
    args: '[TITLE]',
    flags: {
      ...FIELD_FLAGS,
      id: { value: 'ID', help: 'Its ID; a random one by default' },
      scope: { value: 'PATH', many: true, help: 'A path or glob that the work may change, from the repository root' },
      acceptance: { value: 'TEXT', many: true, help: 'A criterion in words' },
      run: { value: 'COMMAND', many: true, help: 'A criterion that Armature runs' },
      'blocked-by': { value: 'ID', many: true, help: 'An issue that must be finished first' },
      source: { value: 'ID', many: true, help: 'A source that it cites' },
      label: { value: 'NAME', many: true, help: 'A label to find it by' },
      body: { value: 'TEXT', help: 'A description in markdown; like any text, - reads it from standard input' },
    },
    example:
      'arm create --title "Expire idle logins" --dod "An idle login is refused" --scope src/login --run "npm test"',
    run({ ws, flags, args, cwd }) {
      if (flags.title !== undefined && args.length)
        usage(`Unexpected argument "${args[0]}"`, 'Give the title once, in quotes: `--title "Two words"`.');
      const { issue, missing } = createIssue(ws(), {
        ...fields(flags),
        title: needed(flags.title ?? args[0], '--title TEXT'),
        id: flags.id,
        scope: scopeEntries(flags.scope, ws().dirs.worktree),
        acceptance: criteria(flags.acceptance, flags.run),
        blocked_by: names(flags['blocked-by']),
        sources: names(flags.source),
        labels: labelNames(flags.label, '--label'),
        body: flags.body,
      });
      const advice = `\nIt is a draft: missing ${missing.join(', ')}. ${contractFix(issue.id, missing)}, then \`arm transition ${issue.id} --to open\`.`;
      // A draft has just been told what it lacks.
      const unchecked = missing.length ? [] : nothingToRun(issue, ws().config.check);
      const path = `${ws().dirs.root}/${issue.file}`;
      const shownPath = ws().dirs.worktree === ws().dirs.root ? issue.file : path;
      return {
        json: { ...issueJson(issue), path, missing },
        text: `Created ${issue.id} in ${shownPath}${missing.length ? advice : ''}`,
        warnings: [
          ...misplaced(ws(), cwd, issue.scope),
          ...unchecked,
          ...hiddenFailureWarnings(commandsOf(issue)),
          ...uncited(ws(), issue),
        ],
      };
    },
  }),

  note: command({
    summary: "Add to an issue's log what the next reader should know",
    args: '[ID] [TEXT]',
    flags: NOTE_FLAGS,
    example: 'arm note "The clock is mocked in test/time.ts"',
    run(call) {
      const { id, text } = noteOf(call);
      const issue = addNote(call.ws(), id, text);
      const noted = `Noted on ${issue.id}.`;
      const phase = findLease(call.ws().dirs, issue.id)?.phase;
      if (phase?.kind !== 'waiting') return { json: issueJson(issue), text: noted };
      const kept = `Its claim waits, so the note is only in ${STORE}/run/ until you ${phase.wayBack}.`;
      return { json: { ...issueJson(issue), kept_in: `${STORE}/run/` }, text: `${noted} ${kept}` };
    },
  }),

  tick: command({
    summary: 'Tick a checkbox, named by its number or some of its text',
    args: '[ID] ITEM',
    flags: ISSUE_FLAG,
    example: 'arm tick "update the docs"',
    run(call) {
      const { id, text } = issueAndText(call, 'No checkbox is named', 'Add its number, or some of its text.');
      const ticked = tick(call.ws(), id, text);
      return { json: { id, ticked }, text: `Ticked: ${ticked}` };
    },
  }),

  decision: command({
    summary: 'Record a decision for an issue, or with no ID for the project; it supersedes theirs on that topic',
    args: '[ID]',
    flags: {
      ...ISSUE_FLAG,
      topic: { value: 'TEXT', help: 'What was to be decided' },
      choice: { value: 'TEXT', help: 'What was chosen' },
      rationale: { value: 'TEXT', help: 'Why' },
      supersedes: { value: 'DECISION', help: 'Another decision that this one replaces' },
      list: { help: 'Show the decisions in force; an ID or --topic narrows them' },
    },
    example: 'arm decision AUTH-T2 --topic storage --choice Redis --rationale "It expires keys itself"',
    run(call) {
      const { topic, choice, rationale, supersedes } = call.flags;
      const issue = optionalIssue(call);
      for (const flag of ['choice', 'rationale', 'supersedes']) exclusive(call.flags, 'list', flag);
      if (call.flags.list) return decisionList(call.ws(), { issue, topic });
      const input = {
        issue,
        topic: needed(topic, '--topic TEXT'),
        choice: needed(choice, '--choice TEXT'),
        rationale,
        supersedes,
      };
      const decision = addDecision(call.ws(), input);
      return {
        json: decision,
        text: `Recorded ${decision.file}${decision.supersedes ? `, superseding ${decision.supersedes}` : ''}`,
      };
    },
  }),

  amend: command({
    summary: "Change an issue's contract or fields, with a log entry",
    args: 'ID',
    flags: {
      ...ISSUE_FLAG,
      ...FIELD_FLAGS,
      scope: { value: 'PATH', many: true, help: 'Replace the scope' },
      'add-scope': { value: 'PATH', many: true, help: 'Add to the scope' },
      'remove-scope': { value: 'PATH', many: true, help: 'Remove from the scope' },
      acceptance: { value: 'TEXT', many: true, alias: 'add-acceptance', help: 'Add a criterion in words' },
      run: { value: 'COMMAND', many: true, alias: 'add-run', help: 'Add a criterion that Armature runs' },
      'remove-acceptance': { value: 'TEXT', many: true, help: 'Remove the criterion with this text or command' },
      label: { value: 'NAME', many: true, alias: 'add-label', help: 'Add a label' },
      'remove-label': { value: 'NAME', many: true, help: 'Remove a label' },
      reason: { value: 'TEXT', help: 'Why; needed while the issue is claimed' },
    },
    example: 'arm amend AUTH-T2 --add-scope src/config.ts --reason "The timeout is read there"',
    run(call) {
      const { flags } = call;
      const { worktree } = call.ws().dirs;
      const changes = {
        ...fields(flags),
        scope: flags.scope.length ? scopeEntries(flags.scope, worktree) : undefined,
        addScope: scopeEntries(flags['add-scope'], worktree),
        removeScope: scopeEntries(flags['remove-scope'], worktree),
        addAcceptance: criteria(flags.acceptance, flags.run),
        removeAcceptance: flags['remove-acceptance'],
        addLabels: labelNames(flags.label, '--label'),
        removeLabels: labelNames(flags['remove-label'], '--remove-label'),
      };
      if (
        Object.values(changes)
          .flat()
          .every((value) => value === undefined)
      )
        usage('Nothing to amend', 'See `arm amend --help`.');
      const issue = amend(call.ws(), issueOf(call), { ...changes, reason: flags.reason });
      return { json: issueJson(issue), text: `Amended ${issue.id}.`, warnings: hiddenFailureWarnings(flags.run) };
    },
  }),

  link: command({
    summary: 'Make one issue wait for another',
    flags: LINK_FLAGS,
    example: 'arm link --source AUTH-T2 --dep AUTH-T1',
    run({ ws, flags }) {
      const issue = link(ws(), needed(flags.source, '--source ID'), needed(flags.dep, '--dep ID'));
      return { json: issueJson(issue), text: `${issue.id} waits for ${flags.dep}.` };
    },
  }),

  unlink: command({
    summary: 'Stop one issue waiting for another',
    flags: LINK_FLAGS,
    example: 'arm unlink --source AUTH-T2 --dep AUTH-T1',
    run({ ws, flags }) {
      const issue = unlink(ws(), needed(flags.source, '--source ID'), needed(flags.dep, '--dep ID'));
      return { json: issueJson(issue), text: `${issue.id} no longer waits for ${flags.dep}.` };
    },
  }),
};
