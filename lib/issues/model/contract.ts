// What makes an issue easier to finish than it was.
import type { Body } from './body.ts';
import { criterionText, type Issue } from './issue.ts';
import { wording } from './wording.ts';

/** One text of an issue, as far as its contract goes. */
export interface ContractVersion {
  issue: Issue;
  body(): Pick<Body, 'boxes'>;
}

export interface Weakening {
  key: 'dod' | 'acceptance' | 'checkbox' | 'allow';
  /** The text that went, and the text that came. */
  old?: string;
  new?: string;
}

const openBoxes = (version: ContractVersion): string[] =>
  version.body().boxes.flatMap((box) => (box.ticked ? [] : box.text));

/** A box that was ticked, added to or reworded is still there. */
function removedBoxes(before: ContractVersion, after: ContractVersion): string[] {
  const boxes = after.body().boxes.map((box) => wording(box.text));
  const gone = openBoxes(before).filter((text) => !boxes.some((now) => now.includes(wording(text))));
  const wasOpen = openBoxes(before).map(wording);
  const reworded = openBoxes(after).filter((text) => !wasOpen.includes(wording(text)));
  return gone.length > reworded.length ? gone : [];
}

export function weakenings(before: ContractVersion, after: ContractVersion): Weakening[] {
  const [old, now] = [before.issue, after.issue];
  const found: Weakening[] = [];
  if (old.dod && old.dod !== now.dod) found.push({ key: 'dod', old: old.dod, new: now.dod });

  const [had, has] = [old.acceptance.map(criterionText), now.acceptance.map(criterionText)];
  const added = has.filter((text) => !had.includes(text)).join('; ') || undefined;
  for (const text of had) if (!has.includes(text)) found.push({ key: 'acceptance', old: text, new: added });

  for (const text of removedBoxes(before, after)) found.push({ key: 'checkbox', old: text });
  for (const kind of now.allow ?? []) if (!old.allow?.includes(kind)) found.push({ key: 'allow', new: kind });
  return found;
}

/** `removed the criterion "run: npm test" and added "run: true"` */
export function describeWeakening({ key, old, new: now }: Weakening): string {
  if (key === 'allow') return `allowed ${now}`;
  if (key === 'checkbox') return `removed the open checkbox "${old}"`;
  if (key === 'dod') return now ? `changed the dod from "${old}" to "${now}"` : `removed the dod "${old}"`;
  return `removed the criterion "${old}"${now ? ` and added "${now}"` : ''}`;
}
