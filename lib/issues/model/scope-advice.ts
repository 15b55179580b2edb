// What the edit hook and the gate advise about files outside a scope.
import { posix } from 'node:path';
import { scopeArgument } from './scope.ts';

const MOST_ENTRIES = 40;

const depthOf = (path: string): number => path.split('/').length;

/** The files themselves or, if they are too many for one command, the deepest folders that hold them all. */
function entriesCovering(files: string[]): string[] {
  let entries = files;
  while (entries.length > MOST_ENTRIES) {
    const deepest = entries.reduce((most, entry) => Math.max(most, depthOf(entry)), 1);
    if (deepest === 1) break;
    entries = [...new Set(entries.map((entry) => (depthOf(entry) === deepest ? posix.dirname(entry) : entry)))];
  }
  return entries;
}

function flagsFor(flag: string, files: string[]): string {
  const asValue = (entry: string): string => scopeArgument(entry.startsWith('-') ? `./${entry}` : entry);
  return entriesCovering(files)
    .map((entry) => `${flag} ${asValue(entry)}`)
    .join(' ');
}

export function widenCommand(id: string, files: string[]): string {
  return `arm amend ${id} ${flagsFor('--add-scope', files)} --reason "<why>"`;
}

/** An issue of its own, held beside the first, takes an unrelated fix. */
export function separateFixAdvice(files: string[], quickIssues: boolean): string {
  const contract = quickIssues ? '' : ' --dod "<what holds then>" --acceptance "<how to tell>"';
  return `For an unrelated fix, run \`arm create "<title>" ${flagsFor('--scope', files)}${contract}\` and claim that too.`;
}
