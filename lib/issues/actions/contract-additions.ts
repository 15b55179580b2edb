// What an issue's contract has gained since its first claim. That needs nobody's approval, but the reviewer is told.
import { oneLine } from '../../files/format.ts';
import { weakeningEntries } from '../evidence/caveats.ts';
import type { Issue } from '../model/issue.ts';
import { readableName } from '../model/readable-name.ts';
import { readVersion } from '../rules/rule.ts';
import { storeTextIfReadable } from '../store/store-files.ts';
import type { Workspace } from '../store/workspace.ts';

/** `amended scope +src/config.ts`, `amended title "a" -> "b"; acceptance +run: npm test` */
const ADDITION = /^amended (?:.*; )?(?:scope|acceptance) \+/s;

/** One line for each amendment, with who made it and why. One that also weakened the contract is a caveat instead. */
export function contractAdditions(ws: Workspace, issue: Issue): string[] {
  const text = storeTextIfReadable(ws.dirs, issue.file);
  if (!text?.includes(': amended ')) return [];
  const { log } = readVersion(text, issue.file).body();
  const events = log.filter(({ note }) => !note);
  const firstClaim = events.findIndex((entry) => entry.text.startsWith('claimed'));
  if (firstClaim < 0) return [];
  const weakened = weakeningEntries(issue, log);
  return events
    .slice(firstClaim)
    .filter((entry) => ADDITION.test(entry.text) && !weakened.includes(entry))
    .map((entry) => oneLine(`${readableName(entry.worker)} ${entry.text}`));
}
