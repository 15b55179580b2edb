import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { ArmError, formatFinding } from '../../files/errors.ts';
import { clip, count, formatDuration, oneLine, some, timestamp } from '../../files/format.ts';
import { writeBytes } from '../../files/write.ts';
import { type SyncOptions, sync } from '../../issues/actions/sync.ts';
import { holderId, otherClone } from '../../issues/claims/lease.ts';
import { readTracker } from '../../issues/claims/tracker.ts';
import { findIssue } from '../../issues/model/issue-index.ts';
import { mainFileOf } from '../../issues/model/plan-files.ts';
import { readableName } from '../../issues/model/readable-name.ts';
import { STORE } from '../../issues/store/dirs.ts';
import { mergeContent } from '../../issues/team/merge-file.ts';
import { mergePlanText } from '../../plans/actions/merge.ts';
import { type Commands, command, needed } from '../command.ts';
import { bounded, LIMIT_FLAG, table } from '../present.ts';

function syncOptions(allow: boolean | undefined, restore: boolean | undefined): SyncOptions {
  if (allow && restore)
    throw new ArmError('usage', '--allow-deletions and --restore are opposites', 'Give one of them.');
  if (allow) return { deletions: 'allow' };
  return restore ? { deletions: 'restore' } : {};
}

export const commands: Commands = {
  sync: command({
    summary: 'Fetch, merge and push the shared tracker',
    flags: {
      ...LIMIT_FLAG,
      restore: { help: 'Bring back the files that were deleted here and not pushed' },
      'allow-deletions': { help: 'Push deletions that look like an accident' },
    },
    example: 'arm sync',
    run({ ws, flags, json }) {
      const synced = sync(ws(), syncOptions(flags['allow-deletions'], flags.restore));
      const { incoming, other_files, restored, pushed, lost, findings } = synced;
      const { shown, rest } = bounded(incoming, flags.limit);
      const lines = [
        ...(restored.length ? [`Restored ${count(restored.length, 'file')}: ${some(restored)}`] : []),
        `${incoming.length + other_files.length ? `Received ${count(incoming.length, 'issue')}` : 'Nothing came in'}; ${pushed ? 'pushed' : 'nothing to push'}.`,
        ...table(
          shown.map(({ id, status, claimed_by = '', title }) => [
            `  ${id}`,
            status,
            readableName(claimed_by),
            clip(oneLine(title), 80),
          ]),
        ),
        ...(other_files.length ? [`Also changed: ${some(other_files)}`] : []),
        ...lost.map(({ id, worker, to }) => readableName(`${worker} has lost ${id} to ${to}: stop working on it.`)),
        ...findings.slice(0, 20).map(formatFinding),
      ];
      return { json: synced, text: lines.join('\n'), warnings: json ? [] : rest };
    },
  }),

  workers: command({
    summary: 'List who holds what, where, and how fresh each lease is',
    flags: LIMIT_FLAG,
    example: 'arm workers',
    run({ ws, flags }) {
      const { claims, store, now } = readTracker(ws());
      const { shown, rest } = bounded([...claims.values()], flags.limit);
      const workers = shown.map((claim) => ({
        worker: holderId(claim),
        issue: claim.id,
        where: otherClone(claim) ?? claim.worktree ?? 'unknown',
        renewed: timestamp(claim.renewed),
        expires: timestamp(claim.expires),
        expired: !claim.live,
        offline: findIssue(store, claim.id)?.claimed_offline !== undefined,
      }));
      const rows = workers.map(({ worker, issue, where, renewed, expired, offline }) => {
        const age = `renewed ${formatDuration(Math.max(now - Date.parse(renewed), 0))} ago`;
        return [
          readableName(worker),
          issue,
          where,
          [age, expired && 'expired', offline && 'claimed offline'].filter(Boolean).join(', '),
        ];
      });
      return {
        json: { workers, total: claims.size },
        text: table(rows).join('\n') || 'Nobody holds an issue.',
        warnings: rest,
      };
    },
  }),

  'merge-driver': command({
    summary:
      'Merge two versions of a store file or a plan file into OURS; git calls this after `arm init --merge-driver`',
    args: 'BASE OURS THEIRS [PATH]',
    flags: {},
    example: 'arm merge-driver base.md ours.md theirs.md',
    run({ cwd, args }) {
      const [base = '', ours = '', theirs = ''] = ['BASE', 'OURS', 'THEIRS'].map((name, at) =>
        resolve(cwd, needed(args[at], name)),
      );
      const file = args[3] ?? ours;
      const isPlan = !file.includes(`${STORE}/`) && mainFileOf(file) !== undefined;
      const advice = isPlan ? 'see the conflict markers in it' : '`arm validate` says how';
      const { content, conflicted } = mergeContent(
        file,
        readFileSync(base),
        readFileSync(ours),
        readFileSync(theirs),
        isPlan ? (...texts) => mergePlanText(file, ...texts) : undefined,
      );
      if (content) writeBytes(ours, content);
      const warnings = conflicted ? [`the two sides of ${file} disagree; ${advice}`] : [];
      return { json: { conflicted }, text: '', warnings, exit: conflicted ? 1 : 0 };
    },
  }),
};
