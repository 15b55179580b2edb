import { ArmError, explain } from '../../files/errors.ts';
import { load } from '../../files/packages.ts';
import { type EditCopy, openCopy, submitCopy } from '../../issues/actions/edit-copy.ts';
import { type Call, type Commands, command, ISSUE_FLAG, issueOf, usage } from '../command.ts';
import { issueJson } from '../present.ts';
import type { World } from '../world.ts';

const IS_WINDOWS = process.platform === 'win32';

function chooseEditor({ env, isTerminal }: World): string {
  const chosen = env.VISUAL?.trim() || env.EDITOR?.trim();
  if (chosen) return chosen;
  if (isTerminal(0)) return IS_WINDOWS ? 'notepad' : 'vi';
  return usage('There is no terminal, and no editor is set', 'Set VISUAL or EDITOR, or use `arm amend`.');
}

/** The editor is a shell command, such as `code --wait`, as it is for git. */
function runEditor(editor: string, path: string, { cwd, env, signal }: Omit<Call, 'flags'>): void {
  // Ctrl-C belongs to the editor, and must not end this process under it.
  signal();
  const { spawnSync } = load('node:child_process');
  const options = { cwd, env, stdio: 'inherit' } as const;
  const run = IS_WINDOWS
    ? spawnSync(`${editor} "${path}"`, { ...options, shell: true })
    : spawnSync('/bin/sh', ['-c', `${editor} "$@"`, 'sh', path], options);
  if (run.status === 0) return;
  const ending = run.error?.message ?? run.signal ?? `exit ${run.status}`;
  throw new ArmError('refused', `The editor \`${editor}\` failed (${ending})`, 'Check VISUAL and EDITOR.');
}

function withWayBack(error: unknown, { id, path }: EditCopy): ArmError {
  const kept = `${id} is unchanged, and your text is kept in ${path}\n\`arm edit ${id}\` goes on with it, and \`arm edit ${id} --discard\` starts again.`;
  const { code, findings } = error instanceof ArmError ? error : { code: 'refused' as const, findings: [] };
  const { message, fix } = explain(error);
  // Findings are printed in place of the message.
  const told = findings.map((each) => (each === findings.at(-1) ? { ...each, fix: `${each.fix}\n${kept}` } : each));
  return new ArmError(code, message, `${fix}\n${kept}`, told);
}

export const commands: Commands = {
  edit: command({
    summary: 'Open an issue in your editor (VISUAL or EDITOR), and keep the result if the rules accept it',
    args: 'ID',
    flags: { ...ISSUE_FLAG, discard: { help: 'Start from the issue as it is, not from an edit that was refused' } },
    example: 'arm edit AUTH-T2',
    run(call) {
      const name = issueOf(call);
      const editor = chooseEditor(call.world);
      const copy = openCopy(call.ws(), name, call.flags.discard);
      if (copy.resumed) call.say(`Going on with your earlier edit of ${copy.id}.`);
      try {
        runEditor(editor, copy.path, call);
        const issue = submitCopy(call.ws(), copy);
        if (issue) return { json: { ...issueJson(issue), changed: true }, text: `Edited ${issue.id}.` };
        const text = `${copy.id} is unchanged. If your editor is still open, make it wait, as in EDITOR="code --wait".`;
        return { json: { id: copy.id, changed: false }, text };
      } catch (error) {
        throw withWayBack(error, copy);
      }
    },
  }),
};
