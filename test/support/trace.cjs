// Preloaded into a process: writes what it reads, lists, stats and starts to the file in TRACE.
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
trace(fs, 'readdirSync', 'list');
trace(fs, 'lstatSync', 'stat');
trace(fs, 'statSync', 'stat');
trace(childProcess, 'spawnSync', 'start');
trace(childProcess, 'spawn', 'start');
