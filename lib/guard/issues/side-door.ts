// Tells of issues that an agent's shell finished, moved or deleted without holding them.

import { posix } from 'node:path';
import { some } from '../../files/format.ts';
import { parseDocument } from '../../files/frontmatter.ts';
import { changedPaths } from '../../git/changes.ts';
import { resolveCommit } from '../../git/refs.ts';
import { stashes } from '../../git/versions.ts';
import { issueIn } from '../../issues/claims/git-moves.ts';
import { readLeases } from '../../issues/claims/lease-files.ts';
import { type ChangesByGit, readChangesByGit } from '../../issues/evidence/changes-by-git.ts';
import { readBody } from '../../issues/model/body.ts';
import { type Issue, isFinished } from '../../issues/model/issue.ts';
import { idFromFile } from '../../issues/model/parse-issue.ts';
import { type Dirs, ISSUES } from '../../issues/store/dirs.ts';
import { misplacedFiles } from '../../issues/store/misplaced-files.ts';
import { storeTextIfReadable } from '../../issues/store/store-files.ts';
import { repoOf } from '../../issues/store/workspace.ts';
import type { Answer } from '../events.ts';
import type { HookContext } from '../hook-context.ts';
import { turnOf } from '../track-calls.ts';
import { isOwn } from './own-leases.ts';

/** The issue files that changed or went during the agent's calls, the first of which began at `since`. */
interface Touched {
  changed: string[];
  gone: string[];
  since: number;
}

interface Breach {
  file: string;
  what: string;
  wayBack: string;
}

const SHOWN = 10;

/** The log entry of a change of status: `done: it works`, `cancelled (forced: stale)`, `reopened`, `claimed` */
const STATUS_ENTRY = /^(done|merged|cancelled|blocked|reopened|released|opened|claimed)(?:$|:| \()/;

/** The issue in a file, if it is finished and lacks the record that Armature writes with that status. */
function finishedByHand(dirs: Dirs, file: string): Issue | undefined {
  const text = storeTextIfReadable(dirs, file) ?? '';
  const issue = issueIn(text, file);
  if (!issue || !isFinished(issue)) return undefined;
  const events = readBody(parseDocument(text)).log.filter(({ note }) => !note);
  const recorded = events.flatMap((entry) => STATUS_ENTRY.exec(entry.text)?.[1] ?? []);
  const hasRecord = recorded.at(-1) === issue.status && (issue.status !== 'done' || issue.done_at !== undefined);
  return hasRecord ? undefined : issue;
}

/** Before git puts uncommitted edits away or brings them back, notes those that are not the agent's. */
export function noteOthersEdits(hook: HookContext, isAgents: (file: string) => boolean): void {
  const { ws, state } = hook;
  const repo = repoOf(ws, ws.dirs.root);
  const others = changedPaths(repo, resolveCommit(repo, 'HEAD'), ISSUES).filter(
    (file) => !isAgents(file) && finishedByHand(ws.dirs, file),
  );
  state.knownByHand = [...new Set([...(state.knownByHand ?? []), ...others])];
  // A stash that the agent makes later in the turn may hold its own edits.
  turnOf(hook).stashes ??= stashes(repo).flatMap((stash) => resolveCommit(repo, stash) ?? []);
}

function finishBreach(issue: Issue, git: ChangesByGit): Breach[] {
  const { id, file, status, imported } = issue;
  const earlier = git.earlier(file);
  const isFree = earlier ? earlier.status === 'draft' && status === 'cancelled' : imported !== undefined;
  if (isFree || git.broughtFinish(issue)) return [];
  const next =
    status === 'cancelled' ? 'ask the person whether to cancel it' : 'claim it and finish it through the gate';
  const wayBack = `Run \`arm reopen ${id}\`, then ${next}.`;
  return [{ file, what: `marked ${id} ${status}`, wayBack }];
}

function removalBreach(file: string, misplaced: string[], git: ChangesByGit): Breach[] {
  const earlier = git.earlier(file);
  if (earlier?.status === 'draft' || git.removed(file)) return [];
  const id = earlier?.id ?? idFromFile(file);
  const movedTo = misplaced.find((other) => posix.basename(other) === posix.basename(file));
  const what = movedTo ? `moved ${id} to ${movedTo}, where it is not read` : `deleted or moved ${id}`;
  return [{ file, what, wayBack: `Put ${file} back, unless the person asked for this.` }];
}

function findBreaches(hook: HookContext, { changed, gone, since }: Touched): Breach[] {
  const { ws, state } = hook;
  // A change to the agent's own issue is judged by the rules, as a dispute.
  const held = (readLeases(ws.dirs) ?? []).filter((lease) => isOwn(hook, lease)).map(({ file }) => file);
  const passedOver = new Set([...held, ...(state.knownByHand ?? [])]);
  const finished = changed
    .filter((file) => !passedOver.has(file))
    .flatMap((file) => finishedByHand(ws.dirs, file) ?? []);
  const removed = gone.filter((file) => !passedOver.has(file));
  if (!finished.length && !removed.length) return [];
  const git = readChangesByGit(ws, [...finished.map(({ file }) => file), ...removed], since, state.turn);
  const misplaced = removed.length ? misplacedFiles(ws.dirs).map(({ file }) => file) : [];
  return [
    ...finished.flatMap((issue) => finishBreach(issue, git)),
    ...removed.flatMap((file) => removalBreach(file, misplaced, git)),
  ];
}

/** `refuse` is for the agent and `notice` for the person. Each file is told of once, until it has been put right. */
export function reportSideDoor(hook: HookContext, touched: Touched): Answer {
  const { ws, state } = hook;
  const isStillSo = (file: string): boolean =>
    storeTextIfReadable(ws.dirs, file) === undefined || finishedByHand(ws.dirs, file) !== undefined;
  state.knownByHand = state.knownByHand?.filter(isStillSo);
  const breaches = findBreaches(hook, touched);
  if (!breaches.length) return {};
  state.knownByHand = [...(state.knownByHand ?? []), ...breaches.map(({ file }) => file)];
  const lines = breaches.slice(0, SHOWN).map(({ what, wayBack }) => `- It ${what}. ${wayBack}`);
  const rest = breaches.length > SHOWN ? [`and ${breaches.length - SHOWN} more`] : [];
  const heading = 'Armature [side-door]: your shell changed issues that you do not hold, so no rule was checked.';
  const deeds = breaches.map(({ what }) => what);
  return {
    refuse: [heading, ...lines, ...rest].join('\n'),
    notice: `Armature: with no claim and no check, the agent's shell ${some(deeds, SHOWN)}.`,
  };
}
