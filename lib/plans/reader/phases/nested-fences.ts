const FENCE = /^\s*(`{3,})\s*([^`\s]*)[^`]*$/;

/**
 * People put a ```bash block inside a ```markdown one. To markdown the inner end closes the outer block, and the outer
 * end opens another that swallows the next task. This turns the inner fences into plain text of the same length.
 */
export function defuseNestedFences(text: string): string {
  const lines = text.split('\n');
  let outer: { ticks: number; holdsMarkdown: boolean; inner: number[] } | undefined;
  for (const [index, line] of lines.entries()) {
    const [, ticks, language = ''] = FENCE.exec(line) ?? [];
    if (!ticks || ticks.length < (outer?.ticks ?? 0)) continue;
    const isInnerOpen = (outer?.inner.length ?? 0) % 2 === 1;
    if (!outer) {
      outer = { ticks: ticks.length, holdsMarkdown: /^(?:markdown|mdx?)$/.test(language), inner: [] };
    } else if (!language && !isInnerOpen) {
      for (const at of outer.inner) lines[at] = lines[at]?.replace('`', 'x') ?? '';
      outer = undefined;
    } else if (outer.holdsMarkdown) {
      outer.inner.push(index);
    }
  }
  return lines.join('\n');
}
