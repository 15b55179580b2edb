import { caveatText } from '../../diff/caveat.ts';
import { oneLine, parseDuration } from '../../files/format.ts';
import { issueDiff } from '../../issues/actions/issue-diff.ts';
import { namesIn, readLog } from '../../issues/actions/read-log.ts';
import { matcher, searchIssues } from '../../issues/actions/search.ts';
import { type IssueDetail, issueDetail } from '../../issues/actions/show.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { displayName } from '../../issues/model/actor.ts';
import type { LogEntry } from '../../issues/model/body.ts';
import { pathIn } from '../../issues/model/delivery.ts';
import { criterionText } from '../../issues/model/issue.ts';
import { readableName } from '../../issues/model/readable-name.ts';
import { TRIAGE_KEYS, TRIAGE_SHAPES, type TriageKey } from '../../issues/model/triage.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { type Commands, command, ISSUE_FLAG, issueOf, needed, optionalIssue, usage } from '../command.ts';
import { type OtherDecision, otherDecisions } from '../other-decisions.ts';
import { bounded, brokenWarnings, issueJson, issueRow, LIMIT_FLAG, table } from '../present.ts';

function logLine({ time, worker, slot, text, note }: LogEntry, issue = ''): string {
  // A claim's entry names the session that it came from.
  const said = !note && text.startsWith('claimed') ? readableName(text) : text;
  return `${time} ${issue}${readableName(worker)}${slot ? ` [${slot}]` : ''}: ${note ? 'note: ' : ''}${said.replace(/\n(?=.)/g, '\n    ')}`;
}

function decisionLine({ time = 'undated', plan, worker, text }: OtherDecision): string {
  return `${time} (${plan ? `plan ${plan}` : 'project'})${worker ? ` ${readableName(worker)}` : ''}: decided ${oneLine(text)}`;
}

function ignoredLine({ ignored }: IssueDetail, key: TriageKey): string[] {
  return ignored?.[key] ? [`\`${key}\` holds "${oneLine(ignored[key])}", which is not ${TRIAGE_SHAPES[key]}`] : [];
}

function showText(issue: IssueDetail): string {
  const { claim, progress } = issue;
  const facts: [string, string | string[] | undefined][] = [
    ['labels', issue.labels?.join(', ')],
    ['assignee', issue.assignee],
    ['defer', issue.defer],
    ['ignored', TRIAGE_KEYS.flatMap((key) => ignoredLine(issue, key))],
    ['parent', issue.parent],
    ['blocked by', issue.blocked_by.join(', ')],
    ['blocks', issue.blocks.join(', ')],
    ['children', progress && `${issue.children.join(', ')} (${progress.finished}/${progress.total} finished)`],
    [
      'held by',
      claim && `${readableName(displayName(claim))}, ${claim.expired ? 'expired' : 'until'} ${claim.expires}`,
    ],
    ['reason', issue.reason],
    ['not ready', issue.not_ready],
    ['dod', issue.dod],
    ['scope', issue.scope],
    ['acceptance', issue.acceptance.map(criterionText)],
    ['allow', issue.allow?.join(', ')],
    ['sources', issue.sources?.join(', ')],
    ['warning', issue.changed_specs],
    ['outcome', issue.outcome],
    ['delivered', issue.delivered?.map(pathIn)],
    ['sample of', issue.delivered_total],
    ['verified', issue.verified],
    ['forced', issue.forced],
    ['caveats', issue.caveats.map(caveatText)],
    [
      'decisions',
      issue.decisions.map(({ topic, choice, rationale }) => `${topic}: ${choice}${rationale ? ` (${rationale})` : ''}`),
    ],
    ['file', issue.file],
  ];
  const lines = facts.flatMap(([name, value]) => [value || []].flat().map((line, at) => [at ? '' : `${name}:`, line]));
  const head = [`${issue.id}: ${issue.title}`, `${issue.type}, ${issue.status}, ${issue.priority} priority`].join('\n');
  const log = issue.log.length ? `Log:\n${issue.log.map((entry) => logLine(entry)).join('\n')}` : '';
  return [head, table(lines).join('\n'), issue.body, log].filter(Boolean).join('\n\n');
}

const timeOf = ({ time = '' }: { time?: string }): number => Date.parse(time) || 0;
const byTime = (a: { time?: string }, b: { time?: string }): number => timeOf(a) - timeOf(b);

function sinceTime(text: string | undefined, now: number): number | undefined {
  if (text === undefined) return undefined;
  const time = /^\d{4}-/.test(text) ? Date.parse(text) : now - (parseDuration(text) ?? Number.NaN);
  return Number.isNaN(time)
    ? usage(`--since cannot be "${text}"`, 'Give a date such as 2026-12-20, or an age such as 2h.')
    : time;
}

export const commands: Commands = {
  show: command({
    summary: 'Show one issue: its contract, text and log',
    args: 'ID',
    flags: { ...ISSUE_FLAG, diff: { help: "Print the issue's change as a patch, committed or not" } },
    example: 'arm show AUTH-T2',
    run(call) {
      const id = issueOf(call);
      const tracker = readTracker(call.ws());
      const issue = issueDetail(call.ws(), tracker, id);
      if (call.flags.diff) {
        const { diff, warnings } = issueDiff(call.ws(), tracker, issue);
        return { json: { ...issueJson(issue), diff }, text: diff || `${issue.id} has no change to show.`, warnings };
      }
      return { json: issueJson(issue), text: showText(issue), warnings: issue.problems?.map(({ message }) => message) };
    },
  }),

  search: command({
    summary: 'Find the issues, and the decisions of the project and its plans, that have every word',
    args: 'TEXT...',
    flags: LIMIT_FLAG,
    example: 'arm search idle login',
    run({ ws, args, flags }) {
      const query = needed(args.join(' '), 'TEXT');
      const store = loadStore(ws().dirs);
      const hits = searchIssues(ws(), store, query);
      const { shown, rest } = bounded(hits, flags.limit);
      const lines = table(shown.map(({ issue }) => issueRow(issue)));
      const matches = shown.map(({ match }, at) =>
        lines[at]?.includes(match) ? lines[at] : `${lines[at]}\n    ${match}`,
      );
      const { decisions, warnings } = otherDecisions(ws());
      const containsAll = matcher(query);
      const decided = bounded(
        decisions.filter(({ text }) => containsAll(text)),
        flags.limit,
      );
      const issues = shown.map(({ issue, match }) => issueJson({ ...issue, match }));
      return {
        json: { issues, total: hits.length, decisions: decided.shown },
        text: [...matches, ...decided.shown.map(decisionLine)].join('\n') || 'No issue matches.',
        warnings: [...rest, ...decided.rest.map((line) => `decisions: ${line}`), ...brokenWarnings(store), ...warnings],
      };
    },
  }),

  log: command({
    summary: 'Show what happened, to one issue or to all, newest last',
    args: '[ID]',
    flags: {
      ...ISSUE_FLAG,
      worker: { value: 'NAME', help: "Only this worker's or slot's entries" },
      since: { value: 'WHEN', help: 'Only entries since a date, or an age such as 2h' },
      ...LIMIT_FLAG,
    },
    example: 'arm log --since 2h',
    run(call) {
      const { flags } = call;
      const ws = call.ws();
      const store = loadStore(ws.dirs);
      const [id, worker, since] = [optionalIssue(call), flags.worker, sinceTime(flags.since, ws.now())];
      const entries = readLog(ws, store, { id, worker, since });
      const others = id === undefined ? otherDecisions(ws) : { decisions: [], warnings: [] };
      const decisions = others.decisions
        .filter((each) => (!worker || namesIn(each).includes(worker)) && timeOf(each) >= (since ?? 0))
        .sort(byTime);
      const latest = <T>(rows: T[]): T[] => bounded(rows.toReversed(), flags.limit).shown.reverse();
      const all = [...entries, ...decisions].sort(byTime);
      const lines = latest(all).map((each) => ('issue' in each ? logLine(each, `${each.issue} `) : decisionLine(each)));
      const cut = (call.json ? [entries, decisions] : [all]).flatMap((rows) => bounded<object>(rows, flags.limit).rest);
      return {
        json: { entries: latest(entries), total: entries.length, decisions: latest(decisions) },
        text: lines.join('\n') || 'No log entry matches.',
        warnings: [...cut, ...brokenWarnings(store), ...others.warnings],
      };
    },
  }),
};
