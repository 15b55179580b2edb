import { ReadError } from '../../files/errors.ts';
import { clip } from '../../files/format.ts';
import { parseJson } from '../../files/json.ts';
import { skipped, type Unmapped } from './importer.ts';

/** The values of a file with one JSON value a line. A line that is damaged, or of another shape, is counted. */
export function readJsonLines<T>(
  text: string,
  name: string,
  fits: (value: unknown) => value is T,
  unmapped: Unmapped[],
): { value: T; where: string }[] {
  return text.split(/\r\n?|\n/).flatMap((line, at) => {
    const where = `${name}:${at + 1}`;
    try {
      const value = line.trim() ? parseJson(line) : undefined;
      if (value === undefined) return [];
      if (fits(value)) return { value, where };
      throw new ReadError('not a record', '');
    } catch (error) {
      if (!(error instanceof ReadError)) throw error;
      unmapped.push(skipped(where, `${error.message}: ${clip(line, 80)}`));
      return [];
    }
  });
}
