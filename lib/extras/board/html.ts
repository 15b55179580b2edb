import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { load, PACKAGE_ROOT, template } from '../../files/packages.ts';
import type { BoardData } from './data.ts';

/** One file that needs nothing else. Its policy lets only its own script run, and lets nothing be fetched. */
export function boardHtml(data: BoardData): string {
  const script = readFileSync(join(PACKAGE_ROOT, 'dist', 'board.js'), 'utf8');
  const digest = load('node:crypto').createHash('sha256').update(script).digest('base64');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${digest}'">
<title>Armature</title>
<style>${template('board.css')}</style>
<body>
<noscript>This board needs JavaScript.</noscript>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</html>
`;
}
