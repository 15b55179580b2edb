// The ways in which problems and tasks can go away during a run without being solved.

import { type Caveat, isSerious } from '../../../diff/caveat.ts';
import { resolveCommit } from '../../../git/refs.ts';
import { caveatsOf } from '../../../issues/evidence/caveats.ts';
import { type DiffCaveat, diffCaveats } from '../../../issues/evidence/diff-caveats.ts';
import { commandsOf, type Issue, isDelivered } from '../../../issues/model/issue.ts';
import { findIssue } from '../../../issues/model/issue-index.ts';
import { loadStore } from '../../../issues/store/load-issues.ts';
import { repoOf, type Workspace } from '../../../issues/store/workspace.ts';
import type { Discovery } from './discover.ts';
import { wasMended } from './mended.ts';

/** What a run set out to do. It is saved, so that a resumed run is judged from the same start. */
export interface Undertaking {
  /** The commit that it began from. */
  base?: string;
  /** Every task that was waiting at some time, and every command that discovery ran. */
  tasks: string[];
  commands: string[];
  /** A linter or type checker had something to say, which a suppression could hide. */
  hadDiagnostics?: boolean;
}

export function beginUndertaking(ws: Workspace): Undertaking {
  return { base: ws.dirs.checkout && resolveCommit(repoOf(ws), 'HEAD'), tasks: [], commands: [] };
}

export function widenUndertaking(earlier: Undertaking, found: Discovery, tasks: Issue[]): Undertaking {
  const checkers = found.probes
    .filter(({ kind, name }) => kind !== 'test' || /^check(-\d+)?$/.test(name))
    .map(({ name }) => name);
  return {
    base: earlier.base,
    tasks: [...new Set([...earlier.tasks, ...tasks.map(({ id }) => id)])],
    commands: [...new Set([...earlier.commands, ...found.probes.map(({ command }) => command)])],
    hadDiagnostics: earlier.hadDiagnostics || found.problems.some(({ source }) => checkers.includes(source)),
  };
}

const isAllowed = (issue: Issue, { kind }: Caveat): boolean => issue.allow?.includes(kind) ?? false;

function shortcutsOfTask(id: string, issue: Issue | undefined): string[] {
  if (!issue) return [`${id} is gone or cannot be read`];
  if (wasMended(issue)) return [];
  if (issue.status === 'cancelled') return [`${id} was cancelled`];
  if (issue.status === 'draft') return [`${id} was made a draft`];
  return caveatsOf(issue)
    .filter((caveat) => isSerious(caveat) && !isAllowed(issue, caveat))
    .map(({ kind, detail }) => `${id} has ${kind}: ${detail}`);
}

/** Reads all that the run changed, since a test can be weakened over several issues, or outside any. */
function shortcutsInDiff(ws: Workspace, { base, commands, hadDiagnostics }: Undertaking, done: Issue[]): string[] {
  const repo = repoOf(ws);
  const head = base && resolveCommit(repo, 'HEAD');
  if (!base || !head || head === base) return [];
  // An issue's serious caveat is named with that issue, and one that it allows is the person's decision.
  const isAccountedFor = (caveat: DiffCaveat): boolean =>
    done.some((issue) => {
      const hasIt = caveatsOf(issue).some(({ kind, detail }) => kind === caveat.kind && detail.includes(caveat.file));
      return hasIt && (isSerious(caveat) || isAllowed(issue, caveat));
    });
  return diffCaveats(repo, { from: base, to: head }, [...commands, ...done.flatMap(commandsOf)])
    .filter((caveat) => isSerious(caveat) || (hadDiagnostics && caveat.kind === 'checks-silenced'))
    .filter((caveat) => !isAccountedFor(caveat))
    .map(({ kind, detail }) => `${kind}: ${detail}`);
}

/** One sentence for each. `found` is the latest discovery. */
export function findShortcuts(ws: Workspace, undertaking: Undertaking, found: Discovery): string[] {
  const store = loadStore(ws.dirs);
  const done = undertaking.tasks.flatMap((id) => findIssue(store, id) ?? []).filter(isDelivered);
  const dropped = undertaking.commands.filter((command) => !found.probes.some((probe) => probe.command === command));
  return [
    ...undertaking.tasks.flatMap((id) => shortcutsOfTask(id, findIssue(store, id))),
    ...shortcutsInDiff(ws, undertaking, done),
    ...dropped.map((command) => `\`${command}\` is no longer run`),
  ];
}
