import { ArmError } from '../../files/errors.ts';
import { some } from '../../files/format.ts';
import { acceptCitation, linkSource, removeSource } from '../../issues/actions/cite.ts';
import { addSource, sourceDiff, verifySources } from '../../issues/actions/sources.ts';
import { syncSources } from '../../issues/actions/sync-sources.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { type Issue, isFinished } from '../../issues/model/issue.ts';
import { lacksCitation } from '../../issues/rules/at-rest.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { loadRecords } from '../../issues/store/record-files.ts';
import { SOURCE_TYPES, SOURCES } from '../../issues/store/source-files.ts';
import type { Workspace } from '../../issues/store/workspace.ts';
import { openPrompt } from '../ask.ts';
import { type Commands, command, needed, type Result, usage } from '../command.ts';
import { bounded, issueJson, LIMIT_FLAG, table } from '../present.ts';
import { choice, duration, names } from '../values.ts';

const ISSUES_FLAG = { issue: { value: 'ID', many: true, help: 'An issue; further IDs may follow it' } } as const;
const NONE = 'No source is registered. Add one with `arm sources add --url PATH`.';

function issuesOf({ flags, args }: { flags: { issue: string[] }; args: string[] }): string[] {
  const ids = names([...flags.issue, ...args]);
  return ids.length ? ids : usage('No issue is named', 'Add `--issue ID`.');
}

function changed(issues: Issue[], what: string): Result {
  return {
    json: { issues: issues.map(issueJson), total: issues.length },
    text: `${what}: ${
      some(
        issues.map(({ id }) => id),
        50,
      ) || 'no issue'
    }`,
  };
}

const unreadable = (ws: Workspace): string[] =>
  loadRecords(ws.dirs, SOURCES).findings.map(({ file, line, message }) => `${file}:${line}: ${message}`);
const citedBy = (ids: string[]): string => (ids.length ? `\n  cited by ${some(ids, 50)}` : '');

export const commands: Commands = {
  'sources add': command({
    summary: 'Register a document that issues can cite',
    args: '[URL]',
    flags: {
      url: { value: 'URL', help: 'A path or an http(s) address' },
      title: { value: 'TEXT', help: 'Its name, which also gives the ID' },
      type: { value: 'KIND', help: 'filesystem or url; taken from --url by default' },
      id: { value: 'ID', help: 'Its ID; a known one is moved to the new --url' },
    },
    example: 'arm sources add --url docs/login.md --title "Login spec" --type filesystem',
    run({ ws, cwd, flags, args }) {
      const input = {
        ...flags,
        cwd,
        url: needed(flags.url ?? args[0], '--url URL'),
        type: choice(flags.type, '--type', SOURCE_TYPES),
      };
      const { source, first } = addSource(ws(), input);
      const tracker = readTracker(ws());
      const uncited = tracker.store.issues
        .filter((issue) => !isFinished(issue) && lacksCitation(tracker, issue))
        .map(({ id }) => id);
      const bulk = `arm source-link --source-id ${source.id} --issue ${uncited.join(' ') || 'ID...'}`;
      const lines = [
        `Added source ${source.id}: ${source.url}`,
        ...(source.fingerprint ? [] : [`Fetch it with \`arm sources sync ${source.id}\`.`]),
        ...(first && ws().config.citations !== 'off'
          ? [`Unfinished issues now need a citation. To cite this source:\n  ${bulk}`]
          : []),
      ];
      return { json: { ...source, uncited }, text: lines.join('\n') };
    },
  }),

  'sources sync': command({
    summary: 'Fetch addresses, and accept what each source says now',
    args: '[ID...]',
    flags: { timeout: { value: 'TIME', help: 'The limit for each address: 30s by default' } },
    example: 'arm sources sync login-spec',
    async run({ ws, args, flags }) {
      const sources = await syncSources(ws(), args, duration(flags.timeout, '--timeout'));
      const lines = sources.map(
        ({ id, status, error, cited_by }) =>
          `${status} ${id}${error ? `: ${error}` : ''}${status === 'UPDATED' ? citedBy(cited_by) : ''}`,
      );
      return { json: { sources }, text: lines.join('\n') || NONE, exit: sources.some(({ error }) => error) ? 1 : 0 };
    },
  }),

  'sources verify': command({
    summary: 'Say which sources have changed or gone, and who cites them',
    flags: {},
    example: 'arm sources verify',
    run({ ws }) {
      const sources = verifySources(ws(), loadStore(ws().dirs)).map((source) => ({
        ...source,
        diff: source.status === 'CHANGED' ? sourceDiff(ws(), source) : [],
      }));
      const lines = sources.flatMap(({ id, url, status, cited_by, fix, diff }) => [
        `${status} ${id} (${url})${fix ? `${citedBy(cited_by)}\n  fix: ${fix}` : ''}`,
        ...diff.map((line) => `    ${line}`),
      ]);
      const warnings = unreadable(ws());
      return {
        json: { sources },
        text: lines.join('\n') || NONE,
        warnings,
        exit: warnings.length || sources.some(({ fix }) => fix) ? 1 : 0,
      };
    },
  }),

  'sources list': command({
    summary: 'List the sources',
    flags: LIMIT_FLAG,
    example: 'arm sources list',
    run({ ws, flags }) {
      const sources = loadRecords(ws().dirs, SOURCES).records;
      const { shown, rest } = bounded(sources, flags.limit);
      const lines = table(shown.map(({ id, type, url, title }) => [id, type, url, title]));
      return {
        json: { sources: shown, total: sources.length },
        text: lines.join('\n') || NONE,
        warnings: [...rest, ...unreadable(ws())],
      };
    },
  }),

  'sources remove': command({
    summary: 'Remove a source, and its citations with a log entry',
    args: 'ID',
    flags: {},
    example: 'arm sources remove login-spec',
    run: ({ ws, args }) => changed(removeSource(ws(), needed(args[0], 'ID')), `Removed ${args[0]}. It was cited by`),
  }),

  'source-link': command({
    summary: 'Make issues cite a source',
    args: '[ID...]',
    flags: { ...ISSUES_FLAG, 'source-id': { value: 'ID', alias: 'source', help: 'The source' } },
    example: 'arm source-link --issue AUTH AUTH-T1 --source-id login-spec',
    run(call) {
      const source = needed(call.flags['source-id'], '--source-id ID');
      return changed(linkSource(call.ws(), issuesOf(call), source), `Citing ${source}`);
    },
  }),

  'accept-citation': command({
    summary: 'Record that issues need no source',
    args: '[ID...]',
    flags: {
      ...ISSUES_FLAG,
      rationale: { value: 'TEXT', help: 'Why' },
      ci: { help: 'Do not ask for a missing rationale, even in a terminal' },
    },
    example: 'arm accept-citation --issue AUTH-T3 --rationale "Found while testing"',
    async run(call) {
      const ids = issuesOf(call);
      let { rationale } = call.flags;
      if (!rationale && !call.flags.ci && call.world.isTerminal(0)) {
        const prompt = await openPrompt();
        rationale = await prompt.ask('Why is no source needed?').finally(prompt.close);
        if (rationale === undefined)
          throw new ArmError('refused', 'Cancelled: nothing was accepted', 'Run it again, or add `--rationale TEXT`.');
      }
      return changed(acceptCitation(call.ws(), ids, rationale?.trim() || undefined), 'Accepted without a source');
    },
  }),
};
