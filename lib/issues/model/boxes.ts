// How an issue names the boxes of a task list that it came from: `<file> > <heading or outer box> > <text>`.
// Lines move, so a box is known by its words. Every superpowers task has a `Step 5: Commit`, so its place counts too.

import { clip, oneLine } from '../../files/format.ts';
import { type Checkbox, findCheckboxes, findSections, proseLines } from '../../files/markdown.ts';

export interface NamedBox extends Checkbox {
  name: string;
}

const SEPARATOR = ' > ';
const LONGEST_PART = 80;

const shortened = (part: string): string => clip(oneLine(part), LONGEST_PART);

export const isBoxName = (name: string): boolean => /^[^>]+\.md > .* > /i.test(name);

/** Every box of a file, under the name that an issue has for it. A twin in the same place is numbered. */
export function nameBoxes(file: string, text: string): NamedBox[] {
  const lines = proseLines(text);
  const sections = findSections(lines);
  const boxes = findCheckboxes(lines);
  const seen = new Map<string, number>();
  return boxes.map((box) => {
    const section = sections.findLast(({ start }) => start < box.index);
    const outer = boxes.findLast(
      ({ index, column }) => index < box.index && index > (section?.start ?? -1) && column < box.column,
    );
    const parts = [outer?.text ?? section?.title ?? '', box.text].map(shortened);
    const name = [file, ...parts].join(SEPARATOR);
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    return { ...box, name: count > 1 ? `${name} (${count})` : name };
  });
}

const fileOf = (name: string): string => name.slice(0, name.indexOf(SEPARATOR));

export const listsOf = ({ boxes = [] }: { boxes?: string[] }): string[] => [...new Set(boxes.map(fileOf))];

/** A box with a number of its own, as in `T012` or `2.1`, is found under a reworded heading too. */
export function findBox(boxes: NamedBox[], name: string): NamedBox | undefined {
  const isMoved = ({ name: now, text }: NamedBox): boolean =>
    fileOf(now) === fileOf(name) && /^\W*T?\d/.test(text) && name.endsWith(SEPARATOR + shortened(text));
  const moved = boxes.filter(isMoved);
  return boxes.find((box) => box.name === name) ?? (moved.length === 1 ? moved[0] : undefined);
}
