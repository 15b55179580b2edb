// Marked lines in `.git/info/`, which hold for one clone. The user's .gitignore is never touched.
import { join } from 'node:path';
import { readText } from '../files/text.ts';
import { writeText } from '../files/write.ts';

export function infoLine(commonDir: string, name: string, line: string) {
  const path = join(commonDir, 'info', name);
  const read = (): string => readText(path)?.text ?? '';
  const block = `# Armature\n${line}\n`;
  return {
    path,
    isPresent: (): boolean => read().includes(block),
    add: (): void => writeText(path, read().replace(/[^\n]$/, '$&\n') + block),
    remove: (): void => writeText(path, read().replace(block, '')),
  };
}
