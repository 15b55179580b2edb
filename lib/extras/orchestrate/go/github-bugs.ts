import { isObject, parseJson } from '../../../files/json.ts';
import { runCommand } from '../../../files/run-command.ts';
import type { Workspace } from '../../../issues/store/workspace.ts';

/** `gh` reads page by page up to its limit. It finds a label with GitHub's search, which gives no more than this. */
const MOST_BUGS = 1000;
const LIST_BUGS = `gh issue list --label bug --state open --limit ${MOST_BUGS} --json number,title,body,url`;
const PLAIN_OUTPUT = { GH_PROMPT_DISABLED: '1', NO_COLOR: '1', CLICOLOR_FORCE: undefined, GH_FORCE_TTY: undefined };

function listIn(text: string): unknown[] | undefined {
  try {
    const value = parseJson(text);
    return Array.isArray(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Adds to `skipped` whatever it could not read. A machine without `gh` has nothing to say. */
export async function githubBugs(ws: Workspace, signal: AbortSignal | undefined, skipped: string[]) {
  // `run.stdout` has only the end of a long answer.
  let answer = '';
  const run = await runCommand(LIST_BUGS.split(' '), {
    cwd: ws.dirs.worktree,
    env: { ...ws.env, ...PLAIN_OUTPUT },
    timeout: 120_000,
    signal,
    onOutput(text, from) {
      if (from === 'stdout') answer += text;
    },
  });
  if (run.ending.startsWith('could not start')) return [];
  const bugs = run.ok ? listIn(answer) : undefined;
  if (!bugs) skipped.push(`GitHub: \`gh\` ${run.ok ? 'printed no list in JSON' : `failed (${run.ending})`}`);
  else if (bugs.length >= MOST_BUGS) skipped.push(`GitHub: any open bugs past the first ${MOST_BUGS} were not read`);
  return (bugs ?? []).filter(isObject).map(({ number, title, url = '', body = '' }) => ({
    kind: 'bug' as const,
    source: 'github',
    message: String(title),
    outside: { number: String(number).replace(/\W/g, ''), url: String(url), body: String(body) },
  }));
}
