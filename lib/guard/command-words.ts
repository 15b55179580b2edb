/** Here-documents, comments, escapes and quoted text. One pattern, so that an apostrophe in one cannot open another. */
const INERT_TEXT =
  /<<-?\s*["']?(\w+)["']?[^\n]*\n[\s\S]*?\n\s*\1(?!\w)|(?<!\S)#[^\n]*|\\["']|"(?:[^"\\]|\\[\s\S])*"|'[^']*'/g;
/** Captures `claim T1` in `./node_modules/.bin/arm claim T1`. */
const ARM_CALL = /(?:^|[\s/\\])(?:arm(?:\.cjs|\.ts|\.cmd)?|armature-md)\s+(.*)/s;

/** The simple commands of a command line, with quoted sentences blanked so that a message is not taken for one. */
function simpleCommands(command: string): string[] {
  const bare = command
    .replaceAll('\\\n', ' ')
    .replace(/\b(?:ba|z)?sh\s+-\w*c\s+(["'])(.*)\1/s, '; $2')
    .replace(INERT_TEXT, (text) => {
      if (!/^["']/.test(text)) return text.startsWith('<<') && text.split('\n')[0]?.includes('>') ? '>_' : '';
      return /\s/.test(text) && !/[/\\]arm(\.\w+)?.$/.test(text) ? '_' : text.slice(1, -1);
    });
  return bare
    .split(/[;|\n()`]|&&|&(?!\d)/)
    .map((part) => part.trim())
    .filter(Boolean);
}

/** What follows `arm` in each call of it. */
export function armCalls(command: string): string[] {
  return command.includes('arm') ? simpleCommands(command).flatMap((part) => ARM_CALL.exec(part)?.[1] ?? []) : [];
}
