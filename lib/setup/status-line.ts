// Our `statusLine` in Claude Code's settings.
import { join } from 'node:path';
import { reading } from '../files/errors.ts';
import { platformShellWord } from '../files/format.ts';
import { isObject } from '../files/json.ts';
import type { Env } from '../files/run-command.ts';
import { readText } from '../files/text.ts';
import type { Dirs } from '../issues/store/dirs.ts';
import { execFirstFound, installedScript, PROJECT_INSTALL, SAY_NOT_FOUND } from './find-install.ts';
import { type HookHost, userSettingsFile } from './hook-host.ts';
import { settingsIn, withValueAt } from './settings.ts';

const ARGUMENTS = 'status --line';

/** The commands that `statusCommand` writes. One of the person's that calls `arm status --line` is still theirs. */
const AS_WRITTEN = /^test -f .* exec arm status --line; echo '[^']*'$|^node "?\w:\/[^"]*\/arm\.cjs"? status --line$/;

/** It finds an install as the hooks do. The client shows only standard output, so that is where a failure goes. */
function statusCommand(): string {
  const script = platformShellWord(installedScript('arm.cjs'));
  if (process.platform === 'win32') return `node ${script} ${ARGUMENTS}`;
  const ofProject = `"$CLAUDE_PROJECT_DIR/${PROJECT_INSTALL}/dist/arm.cjs"`;
  return `${execFirstFound([script, ofProject], ARGUMENTS)}; ${SAY_NOT_FOUND.replace(' >&2', '')}`;
}

export function ourStatusCommand(text: string): string | undefined {
  const { statusLine } = text.includes(ARGUMENTS) ? settingsIn(text) : {};
  const command = isObject(statusLine) ? String(statusLine.command) : '';
  return AS_WRITTEN.test(command) ? command : undefined;
}

/** The settings file with a status line of the person's, which ours would replace or hide. */
export function ownStatusLineFile({ root, worktree }: Dirs, { settings }: HookHost, env: Env): string | undefined {
  const ofProject = [root, worktree].flatMap((folder) => Object.values(settings).map((file) => join(folder, file)));
  return [...ofProject, userSettingsFile(env)].find((path) =>
    reading(path, () => {
      const text = readText(path)?.text ?? '';
      return settingsIn(text).statusLine !== undefined && !ourStatusCommand(text);
    }),
  );
}

/** Points our status line at this install, if the file has it. Its other keys, such as `padding`, stay. */
export function withRenewedStatusLine(text: string): string {
  const present = ourStatusCommand(text);
  return present && present !== statusCommand() ? withValueAt(text, ['statusLine', 'command'], statusCommand()) : text;
}

export function withStatusLine(text: string): string {
  if (ourStatusCommand(text)) return withRenewedStatusLine(text);
  return withValueAt(text, ['statusLine'], { type: 'command', command: statusCommand() });
}

export function withoutStatusLine(text: string): string {
  return ourStatusCommand(text) ? withValueAt(text, ['statusLine'], undefined) : text;
}
