// Runs `arm` and the hooks without starting Node, which costs more than most commands do.
// They are async and the tests are not, so they run in a thread that the test waits for.
import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { ARM, shell } from '../../scripts/scratch.ts';

const DIST = dirname(ARM);
const HANG_MS = 120_000;

let thread: ReturnType<typeof startThread> | undefined;

function startThread() {
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(join(import.meta.dirname, 'command-thread.cjs'), {
    workerData: { port: port2, answered, bundle: join(DIST, 'in-process.cjs') },
    transferList: [port2],
    execArgv: [],
    env: {},
  });
  worker.unref();
  return { worker, port: port1, answered };
}

function runInThread(request) {
  thread ??= startThread();
  const { worker, port, answered } = thread;
  const home = process.cwd();
  // A relative path must mean what it would in a process, and never a file of this project.
  process.chdir(request.cwd);
  Atomics.store(answered, 0, 0);
  port.postMessage({ ...request, cwd: process.cwd() });
  // The signal of the last answer may come late, and wake this wait with nothing to read.
  while (Atomics.wait(answered, 0, 0, HANG_MS) === 'ok');
  process.chdir(home);
  const result = receiveMessageOnPort(port)?.message ?? { crash: 'It gave no answer' };
  if (!result.crash) return result;
  thread = undefined;
  worker.terminate();
  throw new Error(`${request.hookEvent ?? 'arm'} ${request.args.join(' ')}\n${result.crash}`);
}

const needsProcess = (env) => env.REAL_PROCESSES || env.NODE_OPTIONS || process.env.REAL_PROCESSES;

export function runArm(args, cwd, env, input?) {
  if (!needsProcess(env)) return runInThread({ args: args.map(String), cwd, env, input });
  return spawnSync(process.execPath, [ARM, ...args], { cwd, env, input, encoding: 'utf8', maxBuffer: 1 << 28 });
}

/** A word in which a shell expands nothing: `--to`, `'a $b'` or `"a b"`. */
const PLAIN_WORD = /[\w./:=@,+-]+|'[^']*'|"[^"$`\\]*"/.source;
/** `arm note T1 --msg "a b"` */
const PLAIN_COMMAND = `(?:${PLAIN_WORD})(?: (?:${PLAIN_WORD}))*`;
/** `arm claim T1 && git commit -qm x` */
const PLAIN_CHAIN = RegExp(`^${PLAIN_COMMAND}(?: && ${PLAIN_COMMAND})*$`);
/** A step that changes the shell for those after it: `cd sub` or `A=1`. */
const CHANGES_SHELL = /(^|&& )((cd|export|unset|ulimit|umask|set|exec|exit|eval|\.) |\w+=)/;

const wordsOf = (command) => command.match(RegExp(PLAIN_WORD, 'g')).map((word) => word.replace(/^['"]|['"]$/g, ''));

/** `PreToolUse` for this build's `arm-hook-pre-tool-use.cjs`. */
function hookEventOf(script = '') {
  const entry = dirname(script) === DIST ? /arm-hook-([a-z-]+)\.cjs$/.exec(script)?.[1] : undefined;
  return entry?.replace(/(?:^|-)(.)/g, (_, letter) => letter.toUpperCase());
}

function runStep(command, cwd, env, input) {
  const [program, ...args] = wordsOf(command);
  if (program === 'arm') return runArm(args, cwd, env, input);
  const hookEvent = program === 'node' && hookEventOf(args[0]);
  if (hookEvent) return runInThread({ hookEvent, args: args.slice(1), cwd, env, input });
  return shell(command, cwd, env, input);
}

/** `test -f SCRIPT && exec node SCRIPT --client=codex; ...`, as `arm init` registers a hook. */
const REGISTERED_HOOK = RegExp(`^test -f (${PLAIN_WORD}) && exec (node \\1(?: --client=\\w+)?);`);

/** The part of a registered hook that runs, when its script is this build's. Any other command as it is. */
function withoutFallbacks(command) {
  const start = REGISTERED_HOOK.exec(command)?.[2];
  return start && hookEventOf(wordsOf(start)[1]) ? start : command;
}

/** As `shell`. Only plain commands joined by `&&` are taken apart: a pipe, a variable or a `cd` gets a real shell. */
export function runShell(given, cwd, env, input?) {
  const command = withoutFallbacks(given);
  const isPlain = PLAIN_CHAIN.test(command) && !CHANGES_SHELL.test(command);
  if (!isPlain || !/\barm\b/.test(command) || needsProcess(env)) return shell(given, cwd, env, input);
  const all = { status: 0, stdout: '', stderr: '' };
  for (const step of command.match(RegExp(PLAIN_COMMAND, 'g'))) {
    const { status, stdout, stderr } = runStep(step, cwd, env, input);
    Object.assign(all, { status, stdout: all.stdout + stdout, stderr: all.stderr + stderr });
    if (status !== 0) break;
  }
  return all;
}
