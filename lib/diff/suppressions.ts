import { lineAt } from '../files/text.ts';
import { languageOf } from './languages.ts';
import { type ChangedFile, caveatAt, type DiffCaveat, lineStart, matchesOf, readSource, surplus } from './source.ts';

interface Suppression {
  path: string;
  line: number;
  mark: string;
  /** The line that holds it and the next, which tell it from others with the same mark. */
  place: string;
}

function suppressionsIn(path: string, content = ''): Suppression[] {
  const language = languageOf(path);
  if (!language || content.search(language.suppression) < 0) return [];
  const { commented, text } = readSource(content, language);
  // Tools honour `# noqa` anywhere in a comment, and `// @ts-ignore` only at its start.
  const isHonoured = ({ 0: mark, index }: RegExpExecArray): boolean => {
    const start = lineStart(content, index);
    return mark.startsWith('#') || content.slice(start, index) === text.slice(start, index);
  };
  return matchesOf(commented, language.suppression)
    .filter(isHonoured)
    .map(({ 0: mark, index }) => {
      const start = lineStart(content, index);
      const lines = content.slice(start, start + 400).split('\n', 2);
      const place = lines.join('').replace(/\s/g, '');
      return { path, line: lineAt(content, index), mark: mark.replace(/^[/*\s]+|^#\s+|\($/g, ''), place };
    });
}

/** One that was edited, or moved to another file, is not new. */
export function addedSuppressions(files: ChangedFile[]): DiffCaveat[] {
  const before = files.flatMap((file) => suppressionsIn(file.path, file.before));
  const after = files.flatMap((file) => suppressionsIn(file.path, file.after));
  const byPlace = ({ place }: Suppression): string => place;
  const added = surplus(surplus(after, before, byPlace), surplus(before, after, byPlace), ({ mark }) => mark);
  return added.map(({ path, line, mark }) => caveatAt('checks-silenced', path, line, `${mark} was added`));
}
