import { ReadError } from '../../files/errors.ts';
import { clip } from '../../files/format.ts';
import { parseJson } from '../../files/json.ts';
import { skipped, type Unmapped } from './importer.ts';

/**
 * The values of a file with one JSON value a line. A line that is damaged, or of another shape, is listed. It counts as
 * a missing issue unless it matches `noIssue`.
 */
export function readJsonLines<T>(
  text: string,
  name: string,
  fits: (value: unknown) => value is T,
  noIssue: RegExp,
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
      const report = skipped(where, `${error.message}: ${clip(line, 80)}`);
      unmapped.push(noIssue.test(line) ? { where, what: report.what } : report);
      return [];
    }
  });
}
