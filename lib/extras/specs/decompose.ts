import { type Finding, reading, refusal } from '../../files/errors.ts';
import { parseDocument } from '../../files/frontmatter.ts';
import { jsonLines, parseJson } from '../../files/json.ts';
import { checkSize, toLf } from '../../files/text.ts';
import { issueFile, renderIssue } from '../../issues/actions/create.ts';
import { issueText } from '../../issues/actions/propose-change.ts';
import { inTransaction } from '../../issues/actions/transaction.ts';
import { reopenParent } from '../../issues/actions/write-change.ts';
import type { Tracker } from '../../issues/claims/tracker.ts';
import { appendLog, appendLogLines, readBody } from '../../issues/model/body.ts';
import { findCycles } from '../../issues/model/graph.ts';
import { type Issue, idKey, missingContract } from '../../issues/model/issue.ts';
import { findIssue, isLeaf, isTaken, withIssues } from '../../issues/model/issue-index.ts';
import { parseIssue } from '../../issues/model/parse-issue.ts';
import { cycleProblem, ISSUE_RULES } from '../../issues/rules/at-rest.ts';
import { differs } from '../../issues/rules/rule.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { writeBatch } from '../../issues/store/write-batch.ts';
import { type DecompositionProblem, type PlannedIssue, readDecomposition } from './read-decomposition.ts';

/** A decomposition's JSON, and what to call it in messages. */
export interface Decomposition {
  name: string;
  text: string;
}

export interface AppliedDecomposition {
  created: string[];
  unchanged: string[];
  incomplete: { id: string; missing: string[] }[];
}

interface Draft extends PlannedIssue {
  text: string;
  parsed: Issue;
}

/** Models like to wrap JSON in a code fence. Blanking it keeps the line numbers. */
const unfenced = (text: string): string => text.replace(/^```\w*[ \t]*$/gm, '');

const readInput = ({ name, text }: Decomposition) => readDecomposition(reading(name, () => parseJson(unfenced(text))));

function renderDraft(planned: PlannedIssue, source?: string): Draft {
  const { id, sources = [] } = planned.issue;
  const text = renderIssue(
    id,
    'draft',
    { ...planned.issue, sources: sources.length || !source ? sources : [source] },
    planned.extra,
  );
  return reading(issueFile(id), () => {
    checkSize(Buffer.byteLength(text));
    return { ...planned, text, parsed: parseIssue(text, issueFile(id)) };
  });
}

function refuseAll({ name, text }: Decomposition, problems: DecompositionProblem[]): void {
  if (!problems.length) return;
  const lineOf = jsonLines(unfenced(text));
  const findings = problems.map(({ path, rule, message, fix }): Finding => {
    const jsonPath = path
      .map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`))
      .join('')
      .replace(/^\./, '');
    return {
      severity: 'error',
      rule,
      file: name,
      line: lineOf(path),
      message: jsonPath ? `${jsonPath}: ${message}` : message,
      fix,
    };
  });
  throw refusal(findings.sort((a, b) => a.line - b.line));
}

/** Links, citations and text that were added since are no difference. */
function differences(ws: Workspace, { parsed, text, extra }: Draft, existing: Issue): string[] {
  const [planned, stored] = [parseDocument(text), parseDocument(issueText(ws, existing))];
  const exact = (['title', 'type', 'priority', 'parent', 'dod', 'scope', 'acceptance'] as const).filter((key) =>
    differs(parsed[key], existing[key]),
  );
  const lists = (['blocked_by', 'sources'] as const).filter((key) =>
    parsed[key]?.some((id) => !existing[key]?.includes(id)),
  );
  // Issues that an earlier release made from the same list name no boxes.
  const compared = Object.keys(extra).filter((key) => key !== 'boxes' || existing.boxes);
  const others = compared.filter((key) => differs(planned.fields[key], stored.fields[key]));
  const unticked = (body: string): string =>
    toLf(body)
      .replace(/\[[xX]\]/g, '[ ]')
      .trim();
  return [...exact, ...lists, ...others, ...(unticked(stored.body).includes(unticked(planned.body)) ? [] : ['notes'])];
}

function idClashes(ws: Workspace, { store }: Tracker, drafts: Draft[]): DecompositionProblem[] {
  const seen = new Set<string>();
  return drafts.flatMap((each) => {
    const { id } = each.parsed;
    const clash = (message: string, fix: string): DecompositionProblem => ({
      path: [...each.path, 'id'],
      rule: 'duplicate-id',
      message,
      fix,
    });
    if (seen.has(idKey(id))) return clash(`${id} is in the plan twice`, 'Give each issue its own ID.');
    seen.add(idKey(id));
    const existing = findIssue(store, id);
    if (!existing)
      return isTaken(store, id) ? clash(`${id} is taken by a file that cannot be read`, 'See `arm validate`.') : [];
    const keys = differences(ws, each, existing);
    return keys.length
      ? clash(
          `${id} exists with different content: ${keys.join(', ')}`,
          `Pick another ID, or change it with \`arm amend ${id}\`, \`arm link\` or \`arm source-link\`.`,
        )
      : [];
  });
}

/** The same rules as for any file, asked of the store as it would be. */
function ruleProblems(after: Tracker, fresh: Draft[]): DecompositionProblem[] {
  const problems = fresh.flatMap(({ path, parsed }) =>
    ISSUE_RULES.flatMap((rule) =>
      [...rule.check(parsed, after)]
        .filter(({ severity }) => severity !== 'warning')
        .map(({ key = 'id', message, fix }) => ({ path: [...path, key], rule: rule.id, message, fix })),
    ),
  );
  const paths = new Map(fresh.map(({ parsed, path }) => [parsed, path]));
  for (const cycle of findCycles(after.store)) {
    const path = cycle.map((issue) => paths.get(issue)).find(Boolean);
    const fix = 'Take one of these links out of the plan.';
    if (path)
      problems.push({ path: [...path, 'blocked_by'], rule: 'cycle', message: cycleProblem(cycle).message, fix });
  }
  return problems;
}

/** Adds a plan's issues as drafts: all of them, or none. `source` is cited by those that name none. */
export function applyDecomposition(
  ws: Workspace,
  input: Decomposition,
  options: { source?: string; dryRun?: boolean } = {},
): AppliedDecomposition {
  const { planned, problems } = readInput(input);
  const drafts = planned.map((each) => renderDraft(each, options.source));
  return inTransaction(ws, (tracker) => {
    const isNew = ({ parsed }: Draft): boolean => !isTaken(tracker.store, parsed.id);
    const firsts = new Map(drafts.toReversed().map((each) => [idKey(each.parsed.id), each]));
    const fresh = drafts.filter((each) => isNew(each) && firsts.get(idKey(each.parsed.id)) === each);
    const store = withIssues(
      tracker.store,
      fresh.map(({ parsed }) => parsed),
    );
    refuseAll(input, [...problems, ...idClashes(ws, tracker, drafts), ...ruleProblems({ ...tracker, store }, fresh)]);
    const create = fresh.map(({ parsed, text }): [string, string] => [
      parsed.file,
      appendLog(text, ws.actor(), ws.now(), 'created'),
    ]);
    if (!options.dryRun) {
      writeBatch(ws.dirs, { create, remove: [] });
      for (const { parsed } of fresh) reopenParent(ws, tracker, parsed);
    }
    const leaves = drafts.map(({ parsed }) => parsed).filter((issue) => isLeaf(store, issue));
    return {
      created: fresh.map(({ parsed }) => parsed.id),
      unchanged: drafts.filter((each) => !isNew(each)).map(({ parsed }) => parsed.id),
      incomplete: leaves
        .map((issue) => ({ id: issue.id, missing: missingContract(issue, ws.config) }))
        .filter(({ missing }) => missing.length),
    };
  });
}

function isUntouched(ws: Workspace, planned: PlannedIssue, issue: Issue): boolean {
  const text = toLf(issueText(ws, issue));
  const [created] = readBody(parseDocument(text)).rawLog;
  const draft = renderDraft(planned, issue.sources?.[0]).text;
  const withTightLog = `${draft}\n## Log\n${created?.[0]}\n`;
  return text === withTightLog || text === appendLogLines(draft, created?.slice(0, 1) ?? []);
}

/** Deletes the plan's drafts that nobody has touched, and that nothing else needs. */
export function revertDecomposition(
  ws: Workspace,
  input: Decomposition,
  dryRun = false,
): { removed: string[]; kept: { id: string; reason: string }[] } {
  const { planned, problems } = readInput(input);
  refuseAll(input, problems);
  return inTransaction(ws, ({ store }) => {
    const removable = new Set<Issue>();
    const kept: { id: string; reason: string }[] = [];
    for (const each of planned) {
      const issue = findIssue(store, each.issue.id);
      if (issue && isUntouched(ws, each, issue)) removable.add(issue);
      else if (issue)
        kept.push({ id: issue.id, reason: issue.status === 'draft' ? 'it was changed' : `it is ${issue.status}` });
    }
    const staying = store.issues.filter((issue) => !removable.has(issue));
    for (const { id, parent, blocked_by } of staying) {
      for (const needed of [parent, ...blocked_by].map((other) => findIssue(store, other))) {
        if (!needed || !removable.delete(needed)) continue;
        kept.push({ id: needed.id, reason: `${id} refers to it` });
        staying.push(needed);
      }
    }
    if (!dryRun) writeBatch(ws.dirs, { create: [], remove: [...removable].map(({ file }) => file) });
    return { removed: [...removable].map(({ id }) => id), kept };
  });
}
