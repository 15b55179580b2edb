// Drives the project's own Claude Code as a person would: in a terminal, which is a tmux server of the test's own.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { promisify } from 'node:util';
import { isRunning, markProcess } from '../../lib/files/processes.ts';
import { BIN, claudeEnv, claudeModel } from './claude.ts';

const PATIENCE_MS = 60_000;
const PROMPT = /^❯/m;

/** Counted over all terminals, since a resumed session shows the last words of its earlier turns. */
let turnsTaken = 0;

/** Stores what a person answers on the first run, so that no dialog stands before the prompt. */
function answerFirstRun(env, dir) {
  const file = join(env.CLAUDE_CONFIG_DIR, '.claude.json');
  const known = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  const answers = {
    hasCompletedOnboarding: true,
    customApiKeyResponses: { approved: [env.ANTHROPIC_API_KEY], rejected: [] },
    projects: { ...known.projects, [dir]: { hasTrustDialogAccepted: true } },
  };
  mkdirSync(env.CLAUDE_CONFIG_DIR, { recursive: true });
  writeFileSync(file, JSON.stringify({ ...known, ...answers }));
}

/**
 * Opens the client in `r.dir`, and closes it when the test `t` ends. Terminals of one repository share a home, so a
 * later one can resume an earlier one's session. For a dialog, such as a plan's approval: `script` the model's steps,
 * `enter` a prompt, wait until the screen `shows` the dialog, and `press` keys.
 */
export async function openTerminal(t, r, { mode = 'acceptEdits', args = ['--allowedTools', 'Bash'] } = {}) {
  const steps = [];
  const model = await claudeModel((text) => {
    const step = steps.shift();
    return typeof step === 'function' ? step(text) : step;
  });
  const env = claudeEnv(r, model.url);
  answerFirstRun(env, r.dir);

  // The server is started with the clean environment, and hands it on to the client.
  const socketFolder = mkdtempSync(join(tmpdir(), 'armature-tmux-'));
  const server = ['-S', join(socketFolder, 'socket'), '-f', '/dev/null', '-u'];
  const tmux = async (...words) => (await promisify(execFile)('tmux', [...server, ...words], { env })).stdout;
  const screen = () => tmux('capture-pane', '-p', '-J').catch(() => '(the terminal is closed)');

  async function until(condition, what) {
    const deadline = Date.now() + PATIENCE_MS;
    while (!(await condition())) {
      if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}:\n${await screen()}`);
      await pause(100);
    }
  }

  let client: ReturnType<typeof markProcess> | undefined;
  const ended = () => until(() => !isRunning(client), 'the client to end');
  async function close() {
    await tmux('kill-server').catch(() => 'It ends by itself when the client does.');
    await ended();
  }
  t.after(async () => {
    await close();
    rmSync(socketFolder, { recursive: true, force: true });
    model.close();
  });

  const shows = (pattern) => until(async () => pattern.test(await screen()), pattern);
  const script = (...more) => steps.push(...more);

  /** Keys by their names in tmux. The client takes keys that come with no pause for pasted text. */
  async function press(...keys) {
    for (const key of keys) {
      await pause(400);
      await tmux('send-keys', key);
    }
  }

  async function enter(line) {
    await tmux('set-buffer', '--', `${line} `);
    await tmux('paste-buffer', '-d');
    await until(async () => (await screen()).includes(line.slice(0, 40)), `the typed text "${line}"`);
    await press('Enter');
  }

  /** Has the model take these steps and end its turn, however that turn starts. Returns all that it was told by then. */
  async function finish(...work) {
    const lastWords = `Over to you (${++turnsTaken}).`;
    script(...work, lastWords);
    await until(async () => {
      const text = await screen();
      return text.includes(lastWords) && !text.includes('esc to interrupt');
    }, 'the turn to end');
    return model.requests.at(-1);
  }

  /** One whole turn, from the person's prompt. */
  const turn = async (prompt, ...work) => (await Promise.all([finish(...work), enter(prompt)]))[0];

  async function quit() {
    await enter('/exit');
    await ended();
  }

  const command = [join(BIN, 'claude'), '--permission-mode', mode, ...args];
  const window = ['-x', '160', '-y', '80', '-c', r.dir];
  client = markProcess(Number(await tmux('new-session', '-d', '-P', '-F', '#{pane_pid}', ...window, ...command)));
  await shows(PROMPT);
  return { requests: model.requests, screen, shows, until, script, press, enter, finish, turn, quit, close };
}
