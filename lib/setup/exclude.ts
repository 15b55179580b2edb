import { join, relative } from 'node:path';
import { readText } from '../files/text.ts';
import type { Place } from '../issues/place.ts';
import { type Step, writeStep } from './steps.ts';

const MARK = '# Armature';

/** Hides a path from git in this clone alone, or shows it again. The user's .gitignore is never touched. */
export function excludeStep(place: Place, file: string, hidden: boolean): Step[] {
  if (!place.checkout) return [];
  const path = join(place.checkout.commonDir, 'info', 'exclude');
  const text = readText(path)?.text ?? '';
  const block = `${MARK}\n/${file}\n`;
  if (text.includes(block) === hidden) return [];
  const next = hidden ? text + (text && !text.endsWith('\n') ? '\n' : '') + block : text.replace(block, '');
  return writeStep(place.root, relative(place.root, path), next, hidden ? `keep ${file} out of git` : '');
}
