// Preloaded into a process, it kills it just before its DIE_AT-th change to a file, its own compiled code aside.
const fs = require('node:fs');

let left = Number(process.env.DIE_AT);
for (const name of ['writeFileSync', 'renameSync', 'rmSync', 'rmdirSync', 'fsyncSync']) {
  const real = fs[name];
  fs[name] = (...args) => {
    if (!String(args[0]).includes('compiled') && --left === 0) process.kill(process.pid, 'SIGKILL');
    return real(...args);
  };
}
