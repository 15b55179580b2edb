const straightenQuotes = (text: string): string => text.replace(/[‘’]/g, "'").replace(/[“”]/g, '"');

/** Curls the kinds of quote that the matched text had curled. */
function curlQuotes(text: string, matched: string): string {
  const opens = (at: number): boolean => at === 0 || /[ \t\n\r([{—–]/.test(text[at - 1] ?? '');
  return text.replace(/["']/g, (quote, at: number) => {
    const [opening, closing] = quote === '"' ? ['“', '”'] : ['‘', '’'];
    if (!matched.includes(opening) && !matched.includes(closing)) return quote;
    return opens(at) ? opening : closing;
  });
}

/** The client picks one ending for the whole file, by the majority at its start. */
function usesCrlf(text: string): boolean {
  const start = text.slice(0, 4096);
  return start.split('\r\n').length - 1 > (start.match(/(?<!\r)\n/g)?.length ?? 0);
}

/** The text that Claude Code's Edit tool leaves in a markdown file. Undefined when the tool would fail. */
export function applyClaudeEdit(
  current: string | undefined,
  from: string,
  to: string,
  all: boolean,
): string | undefined {
  if (from === '') return current?.trim() ? undefined : to;
  if (current === undefined) return undefined;
  const text = current.replaceAll('\r\n', '\n');
  const at = text.includes(from) ? text.indexOf(from) : straightenQuotes(text).indexOf(straightenQuotes(from));
  if (at < 0) return undefined;
  const matched = text.slice(at, at + from.length);
  if (!all && text.split(matched).length > 2) return undefined;
  const replacement = matched === from ? to : curlQuotes(to, matched);
  const takesLineBreak = to === '' && !matched.endsWith('\n') && text.includes(`${matched}\n`);
  const needle = takesLineBreak ? `${matched}\n` : matched;
  const edited = all ? text.replaceAll(needle, () => replacement) : text.replace(needle, () => replacement);
  return usesCrlf(current) ? edited.replace(/\r?\n/g, '\r\n') : edited;
}
