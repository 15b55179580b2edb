// Output in GitHub Actions, whose runner reads commands from the log.
import { clip, count } from '../files/format.ts';

export interface Annotation {
  level: 'error' | 'warning' | 'notice';
  title: string;
  message: string;
  file?: string;
  line?: number;
}

/** GitHub shows ten annotations of each level for a step, and 4,096 characters of each. */
const PER_LEVEL = 10;
const MESSAGE_LENGTH = 4000;

/** The runner obeys a line that starts with `::`, or that contains `##[`. */
export function withoutRunnerCommands(text: string): string {
  return text.replace(/^([^\S\n]*):(?=:)/gm, '$1: ').replaceAll('##[', '## [');
}

const escaped = (text: string): string =>
  text.replace(/[%\r\n]/g, encodeURIComponent).replace(/[^\P{Cc}\t]/gu, '\uFFFD');

function commandFor({ level, title, message, file, line }: Annotation): string {
  const properties = Object.entries({ file, line, title })
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}=${escaped(String(value)).replace(/[:,]/g, encodeURIComponent)}`);
  return withoutRunnerCommands(`${level} ${properties.join(',')}::${escaped(clip(message, MESSAGE_LENGTH))}`);
}

/** Where a level has too many, its last annotation counts the rest. */
export function annotationLines(all: Annotation[]): string[] {
  return (['error', 'warning', 'notice'] as const).flatMap((level) => {
    const shown = all.filter((each) => each.level === level);
    if (shown.length > PER_LEVEL) {
      const cut = shown.splice(PER_LEVEL - 1);
      shown.push({ level, title: 'more', message: `The log lists ${count(cut.length, `more ${level}`)}.` });
    }
    return shown.map((each) => `::${commandFor(each)}`);
  });
}
