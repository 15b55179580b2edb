import { shellCommands } from '../../../files/command-words.ts';
import type { RunResult } from '../../../files/run-command.ts';

/** `'jest' is not recognized as an internal or external command,` */
const UNKNOWN_TO_CMD = /^'[^']+' is not recognized as an internal or external command/m;
const MISSING_PYTHON_TOOL = /No module named (pytest|mypy)\b/;

/**
 * Whether a command failed because its program is not installed. `sh` then exits with 127. `cmd.exe` exits with 9009,
 * or with 1 after a line in the user's language that quotes the program.
 */
export function isMissingTool(
  command: string,
  { ending, output }: Pick<RunResult, 'ending' | 'output'>,
  isInstalled: (program: string) => boolean,
  platform: NodeJS.Platform = process.platform,
): boolean {
  if (MISSING_PYTHON_TOOL.test(output)) return true;
  if (platform !== 'win32') return ending === 'exit 127';
  if (ending === 'exit 9009' || UNKNOWN_TO_CMD.test(output)) return true;
  const program = shellCommands(command)[0]?.words[0] ?? '';
  const [firstLine = ''] = output.split('\n');
  const isQuoted = firstLine.includes(`'${program}'`) || firstLine.includes(`"${program}"`);
  return isQuoted && !isInstalled(program);
}
