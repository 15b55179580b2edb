export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

export function clip(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\uD800-\uDBFF]$/, '')}…`;
}

export function count(number: number, noun: string, plural = `${noun}s`): string {
  return `${number} ${number === 1 ? noun : plural}`;
}

/** `a, b, c and 4 more` */
export function some(items: readonly string[], most = 5): string {
  const rest = items.length - most;
  return items.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** One word for a POSIX shell, whatever it holds. */
export function shellWord(text: string): string {
  return /^[\w./:@+=,-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/**
 * One word for the platform's own shell: `sh`, or `cmd.exe` on Windows. PowerShell and Git Bash read the Windows
 * form alike, if it holds no `%`, `$`, backquote, double quote or backslash.
 */
export function platformShellWord(text: string, platform: NodeJS.Platform = process.platform): string {
  if (platform !== 'win32') return shellWord(text);
  if (/^[\w./:+-]+$/.test(text)) return text;
  // A program reads backslashes before a quote as escapes, so those are doubled.
  const quote = (part: string): string => `"${part.replace(/(\\+)("|$)/g, '$1$1$2').replaceAll('"', '""')}"`;
  // cmd.exe expands `%NAME%` even in quotes, and takes `^` as an escape only outside them.
  return text.split('%').map(quote).join('^%');
}

/** One UTF-16 unit, as JSON, YAML and JavaScript all escape it. */
export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** A lower-case name that is safe as a file name. */
export function slug(text: string, length = 40): string {
  const words =
    text
      .normalize('NFC')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  return [...words.join('-')].slice(0, length).join('').replace(/-$/, '');
}

/** To the second, in UTC. */
export function timestamp(milliseconds: number): string {
  return new Date(milliseconds).toISOString().replace(/\.\d+Z$/, 'Z');
}

const UNITS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** `90s`, `45m`, `2h`, `1d` in milliseconds. A bare number is minutes. */
export function parseDuration(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?)\s*([smhdw]?)$/i.exec(text.trim());
  const milliseconds = Number(match?.[1]) * (UNITS[match?.[2]?.toLowerCase() || 'm'] ?? 0);
  return milliseconds > 0 && milliseconds < 1e12 ? milliseconds : undefined;
}

export function formatDuration(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 120) return `${seconds}s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)}m` : `${Math.round(seconds / 3600)}h`;
}

/** The source of a regular expression that matches this text and nothing else. */
export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
