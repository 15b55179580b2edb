import { chmodSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PACKAGE_ROOT } from '../files/packages.ts';
import { shellWord } from '../files/phrase.ts';
import { readText } from '../files/text.ts';
import { writeScratch } from '../files/write.ts';
import { type Place, runPath } from './place.ts';

/** A folder for an agent's PATH, in which `arm` is this very install, however it was installed. */
export function launcherFolder(place: Place): string {
  const path = runPath(place, 'bin', 'arm');
  const [node, script] = [process.execPath, join(PACKAGE_ROOT, 'dist', 'arm.cjs')];
  const text = `#!/bin/sh\nexec ${shellWord(node)} ${shellWord(script)} "$@"\n`;
  if (readText(path)?.text !== text) writeScratch(path, text);
  chmodSync(path, 0o755);
  if (process.platform === 'win32') writeScratch(`${path}.cmd`, `@"${node}" "${script}" %*\r\n`);
  return dirname(path);
}
