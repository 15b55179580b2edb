import type { Nodes } from 'mdast';
import remarkGfm from 'remark-gfm';
import remarkParse from 'remark-parse';
import { unified } from 'unified';
import { h } from './dom.ts';

const TAGS: Partial<Record<Nodes['type'], keyof HTMLElementTagNameMap>> = {
  paragraph: 'p',
  emphasis: 'em',
  strong: 'strong',
  delete: 'del',
  blockquote: 'blockquote',
  table: 'table',
  tableRow: 'tr',
  tableCell: 'td',
  break: 'br',
  thematicBreak: 'hr',
};

const MAX_PARSED = 200_000;

/** Raw HTML is shown as text, images are not loaded, and only web links are links. */
function toDom(node: Nodes): Node | string {
  const children = 'children' in node ? node.children.map(toDom) : [];
  switch (node.type) {
    case 'heading':
      return h(node.depth > 2 ? 'h4' : 'h3', {}, ...children);
    case 'code':
      return h('pre', {}, node.value);
    case 'inlineCode':
      return h('code', {}, node.value);
    case 'list':
      return h(node.ordered ? 'ol' : 'ul', {}, ...children);
    case 'listItem': {
      const box =
        typeof node.checked === 'boolean' &&
        h('input', { type: 'checkbox', disabled: '', checked: node.checked ? '' : undefined });
      return h('li', { class: box ? 'box' : undefined }, box, ...children);
    }
    case 'link':
      return /^https?:\/\//i.test(node.url)
        ? h('a', { href: node.url, target: '_blank', rel: 'noreferrer' }, ...children)
        : h('span', {}, ...children);
    case 'image':
      return `[image: ${node.alt || node.url}]`;
    case 'html':
      return /^<!--(?:(?!-->)[\s\S])*-->$/.test(node.value) ? '' : node.value;
    default:
      return 'value' in node ? node.value : h(TAGS[node.type] ?? 'div', {}, ...children);
  }
}

export function renderMarkdown(text: string): Node | string {
  return text.length > MAX_PARSED ? h('pre', {}, text) : toDom(unified().use(remarkParse).use(remarkGfm).parse(text));
}
