import { ReadError } from './errors.ts';
import { jsonFault } from './json-fault.ts';
import { load } from './packages.ts';
import { lineAt } from './text.ts';
import type { Value } from './yaml.ts';

export type JsonObject = Record<string, unknown>;
export type JsonPath = (string | number)[];

const MAX_DEPTH = 100;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function checkDepth(text: string): void {
  let depth = 0;
  for (let at = 0, quoted = false; at < text.length; at++) {
    const character = text[at];
    if (quoted && character === '\\') at++;
    else if (character === '"') quoted = !quoted;
    else if (!quoted && (character === ']' || character === '}')) depth--;
    else if (!quoted && (character === '[' || character === '{') && ++depth > MAX_DEPTH) {
      throw new ReadError(`JSON nested over ${MAX_DEPTH} deep`, 'Flatten it.', lineAt(text, at));
    }
  }
}

/** Strict JSON, with the place and cause of a syntax error. */
export function parseJson(text: string, fix = 'Mend the JSON there.'): unknown {
  checkDepth(text);
  try {
    return JSON.parse(text);
  } catch {
    const { message, line } = jsonFault(text);
    throw new ReadError(message, fix, line);
  }
}

/** Finds the line of a value, or of the nearest one around it. */
export function jsonLines(text: string): (path: JsonPath) => number {
  const jsonc = load('jsonc-parser');
  const tree = jsonc.parseTree(text);
  const starts = [...text.matchAll(/\n/g)].map(({ index }) => index);
  const find = (path: JsonPath): number => {
    const node = tree && jsonc.findNodeAtLocation(tree, path);
    if (node) return starts.findLastIndex((start) => start < node.offset) + 2;
    return path.length ? find(path.slice(0, -1)) : 1;
  };
  return find;
}

/** JSON as frontmatter keeps it, where every scalar is text. */
export function toValue(json: unknown): Value {
  if (json === null || json === undefined) return null;
  if (Array.isArray(json)) return json.map(toValue);
  if (!isObject(json)) return String(json);
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, toValue(value)]));
}
