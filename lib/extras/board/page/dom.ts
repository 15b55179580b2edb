type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | undefined>;

/** Strings become text nodes. Nothing on the page is ever built from HTML. */
function fill<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

export function meter(done: number, total: number): HTMLElement {
  return h('span', { class: 'meter' }, h('progress', { value: done, max: total || 1 }), `${done}/${total}`);
}

export const sentence = (text: string): string => text.replace(/^./, (first) => first.toUpperCase());
