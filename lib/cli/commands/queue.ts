import { readCaveats } from '../../issues/actions/show.ts';
import {
  filteredWork,
  inQueueOrder,
  planWaves,
  readyAmong,
  unready,
  whyEmpty,
} from '../../issues/claims/ready-queue.ts';
import { readTracker, type Tracker } from '../../issues/claims/tracker.ts';
import { type Issue, isFinished, STATUSES, TYPES } from '../../issues/model/issue.ts';
import { listIssues, type QueueFilter } from '../../issues/model/issue-index.ts';
import { type IssueOutline, wholeIssue } from '../../issues/model/outline.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { type Commands, command, type Result, WORKSTREAM_FLAG } from '../command.ts';
import { FILTER_FLAGS, queueFilter } from '../filter-flags.ts';
import { bounded, brokenWarnings, issueJson, issueRow, LIMIT_FLAG, table } from '../present.ts';
import { choice, names } from '../values.ts';

const rows = (issues: Issue[], indent = ''): string[] => table(issues.map(issueRow)).map((line) => indent + line);

function waves(tracker: Tracker, work: Issue[], filter: QueueFilter, limit: string | undefined): Result {
  const plan = planWaves(tracker, work);
  const ids = (issues: Issue[]): string[] => issues.map((issue) => issue.id);
  const groups = [
    ...plan.waves.map((wave, at) => [`Wave ${at + 1}`, wave] as const),
    ['Stuck (see --explain)', plan.stuck] as const,
  ];
  const all = groups.flatMap(([, issues]) => issues);
  const { shown, rest } = bounded(all, limit);
  const visible = new Set(shown);
  const lines = groups.flatMap(([heading, issues]) => {
    const some = issues.filter((issue) => visible.has(issue));
    return some.length ? [`${heading}:`, ...rows(some, '  ')] : [];
  });
  return {
    json: () => ({
      issues: shown.map(issueJson),
      total: all.length,
      waves: plan.waves.map(ids),
      stuck: ids(plan.stuck),
    }),
    text: lines.join('\n') || whyEmpty(tracker, work, filter),
    warnings: rest,
  };
}

function queue(
  tracker: Tracker,
  work: IssueOutline[],
  filter: QueueFilter,
  explain: boolean,
  limit: string | undefined,
): Result {
  const ready = readyAmong(tracker, work);
  const { shown: fitting, rest } = bounded(ready, limit);
  const shown = inQueueOrder(tracker, ready, fitting.length).map(wholeIssue);
  const reason = ready.length ? undefined : whyEmpty(tracker, work, filter);
  const waiting = bounded(explain ? unready(tracker, work) : [], limit);
  const why = waiting.shown.flatMap(({ issue, obstacles }) =>
    obstacles.map(({ message, fix }) => `  ${issue.id}: ${message}. ${fix}`),
  );
  const reasons = waiting.shown.map(({ issue, obstacles }) => ({
    id: issue.id,
    title: wholeIssue(issue).title,
    reasons: obstacles.map(({ message }) => message),
  }));
  const head = why.length && reason ? ['Nothing is ready.'] : reason ? [reason] : rows(shown);
  return {
    json: () => ({ issues: shown.map(issueJson), total: ready.length, reason, ...(explain && { unready: reasons }) }),
    text: [...head, ...(why.length ? ['', 'Not ready:', ...why] : [])].join('\n'),
    warnings: [...rest, ...waiting.rest.map((line) => `not ready: ${line}`)],
  };
}

export const commands: Commands = {
  ready: command({
    summary: 'List the issues that can be claimed now, best first',
    flags: {
      explain: { help: 'Also say why each of the others is not ready' },
      waves: { help: 'Group the remaining work into rounds that can run in parallel' },
      ...WORKSTREAM_FLAG,
      ...FILTER_FLAGS,
      ...LIMIT_FLAG,
    },
    example: 'arm ready --parent AUTH --explain',
    async run({ ws, flags }) {
      const tracker = readTracker(ws());
      const filter = queueFilter(flags);
      const all = filteredWork(tracker, filter);
      const work = flags.workstream
        ? (await import('../../issues/actions/workstreams.ts')).inWorkstream(
            ws().dirs,
            flags.workstream,
            all.map(wholeIssue),
          )
        : all;
      const result = flags.waves
        ? waves(tracker, work.map(wholeIssue), filter, flags.limit)
        : queue(tracker, work, filter, flags.explain, flags.limit);
      return { ...result, warnings: [...(result.warnings ?? []), ...brokenWarnings(tracker.store)] };
    },
  }),

  list: command({
    summary: 'List issues, finished ones last',
    flags: {
      ...FILTER_FLAGS,
      status: { value: 'STATUS', many: true, help: 'Only this status' },
      type: { value: 'TYPE', many: true, help: 'Only this type' },
      deferred: { help: 'Only issues that wait for a `defer` date' },
      group: { help: 'Group by status' },
      ...LIMIT_FLAG,
    },
    example: 'arm list --parent AUTH --status open --group',
    run({ ws, flags, json }) {
      const status = names(flags.status).map((each) => choice(each, '--status', STATUSES));
      const type = names(flags.type).map((each) => choice(each, '--type', TYPES));
      const store = loadStore(ws().dirs);
      const issues = listIssues(store, { ...queueFilter(flags), status, type, deferred: flags.deferred }, ws().now());
      if (flags.group) issues.sort((a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status));
      else if (!json) issues.sort((a, b) => Number(isFinished(a)) - Number(isFinished(b)));
      const { shown: listed, rest } = bounded(issues, flags.limit);
      const shown = listed.map((issue) => ({ ...issue, caveats: readCaveats(ws(), issue) }));
      const group = (name: string): string[] => {
        const members = shown.filter((issue) => issue.status === name);
        return members.length
          ? [`${name} (${issues.filter((issue) => issue.status === name).length}):`, ...rows(members, '  ')]
          : [];
      };
      return {
        json: () => ({ issues: shown.map(issueJson), total: issues.length }),
        text: () => (flags.group ? STATUSES.flatMap(group) : rows(shown)).join('\n') || 'No issue matches.',
        warnings: [...rest, ...brokenWarnings(store)],
      };
    },
  }),
};
