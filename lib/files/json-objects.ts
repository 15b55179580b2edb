/** The JSON objects in some output: one a line, or one that spans lines. */
export function jsonObjectsIn(output: string): Record<string, unknown>[] {
  return [output.slice(output.search(/^\{/m)), ...output.split('\n')].flatMap((text) => {
    try {
      return text.startsWith('{') ? [JSON.parse(text) as Record<string, unknown>] : [];
    } catch {
      return [];
    }
  });
}
