// The thread of in-process.ts: it runs one command or hook for each message, and wakes the test that waits for it.
const { workerData } = require('node:worker_threads');

const { port, answered, bundle } = workerData;

function reply(result) {
  port.postMessage(result);
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
}

async function run({ hookEvent, args, cwd, env, input = '' }) {
  const { runInWorld, handleHook } = require(bundle);
  if (hookEvent) {
    const answer = await handleHook(hookEvent, Buffer.from(input), args, env);
    return { status: 0, stdout: answer && `${answer}\n`, stderr: '' };
  }
  const output = { 1: '', 2: '' };
  const status = await runInWorld(args, {
    cwd: () => cwd,
    env,
    readInput: () => Buffer.from(input),
    readOfferedInput: async () => input,
    write: (descriptor, text) => (output[descriptor] += text),
    isTerminal: () => false,
    terminalSize: () => ({ columns: 80, rows: 24 }),
    signal: () => new AbortController().signal,
  });
  return { status, stdout: output[1], stderr: output[2] };
}

process.on('uncaughtException', (error) => reply({ crash: error.stack }));
port.on('message', async (request) => reply(await run(request)));
