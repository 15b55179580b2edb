// Preloaded into a process: writes each file that it reads, and each program that it starts, to the file in TRACE.
const childProcess = require('node:child_process');
const fs = require('node:fs');

function trace(module, name, verb) {
  const real = module[name];
  module[name] = (...args) => {
    const result = real(...args);
    fs.appendFileSync(process.env.TRACE, `${verb} ${args[0]}\n`);
    return result;
  };
}

trace(fs, 'readFileSync', 'read');
trace(childProcess, 'spawnSync', 'start');
trace(childProcess, 'spawn', 'start');
