// Reads the JUnit files that a run wrote, for the runners whose output is not known.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from '../../files/packages.ts';
import { modifiedAt } from '../../files/paths.ts';
import type { Found } from './find-failures.ts';

const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

const unescaped = (xml: string): string =>
  xml.replace(/&(?:#(x[\da-f]{1,5}|\d{1,6})|(\w+));/gi, (all, code?: string, name = '') =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name] ?? all),
  );

/** The pattern of an element, with its attributes and its content as groups. An attribute may have a bare `>`. */
const element = (name: string): RegExp =>
  new RegExp(`<(${name})((?:\\s+[\\w:.-]+\\s*=\\s*(?:"[^"]*"|'[^']*'))*)\\s*(?:/>|>([\\s\\S]*?)</\\1>)`, 'g');

function attribute(attributes: string, name: string): string {
  return unescaped(new RegExp(`\\s${name}\\s*=\\s*(["'])([\\s\\S]*?)\\1`).exec(attributes)?.[2] ?? '');
}

function readReport(content: string): { found: Found[]; isWhole: boolean } {
  // What a test printed may look like XML.
  const xml = content.replace(/<!\[CDATA\[([\s\S]*?)\]\]>/g, (_, text) => text.replaceAll('<', '&lt;'));
  const found = [...xml.matchAll(element('testcase'))].flatMap(([, , test = '', body = '']) => {
    const [failure] = body.matchAll(element('failure|error'));
    if (!failure) return [];
    const titles = [attribute(test, 'classname'), attribute(test, 'name')].filter(Boolean);
    const text = ['', attribute(failure[2] ?? '', 'message'), unescaped(failure[3] ?? '')].join('\n');
    // A class that cannot be set up is one case: Maven gives it no name, and Gradle one of these.
    const hidesTests = /^(?:|initializationError|classMethod)$/.test(attribute(test, 'name'));
    return { titles, text, hidesTests, path: attribute(test, 'file') || undefined, at: 0, end: 0 };
  });
  const counted = (suite: string): number => Number(attribute(suite, 'failures')) + Number(attribute(suite, 'errors'));
  const addsUp = (xml.match(/<testsuites?\s[^>]*>/g) ?? []).every((suite) => counted(suite) <= found.length);
  return { found, isWhole: addsUp && /(?:<\/testsuites?>|<testsuites?\b[^<]*\/>)\s*$/.test(xml) };
}

/** Reports from before `began` are left over from other runs. */
export function readJunit(dir: string, began: number): { found: Found[]; unknown: string[] } {
  const options = { cwd: dir, ignore: ['**/node_modules'], followSymbolicLinks: false, suppressErrors: true };
  const reports = load('fast-glob')
    .sync('**/*.xml', options)
    .filter((file) => modifiedAt(dir, file) >= began)
    .sort()
    .flatMap((file) => {
      const xml = readFileSync(join(dir, file), 'utf8');
      return /<testsuites?[\s>]/.test(xml) ? { file, ...readReport(xml) } : [];
    });
  return {
    found: reports.flatMap(({ found }) => found),
    unknown: reports.filter(({ isWhole }) => !isWhole).map(({ file }) => `${file} does not name all its failures`),
  };
}
