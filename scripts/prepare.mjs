// Builds dist/ when npm installs from git. Plain JavaScript, because tsx may not be there yet.
import { execSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const cwd = join(import.meta.dirname, '..');

// For a global install npm passes its own flags down, and so leaves out the dev dependencies.
const inherited = /^npm_config_(global|location|prefix|omit|production|dry_run)$/i;
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name)));

/** @param {string} command */
const run = (command) => execSync(command, { cwd, env, stdio: ['ignore', 2, 2] });

if (!existsSync(join(cwd, 'node_modules/tsx'))) run('npm ci --include=dev --ignore-scripts --no-audit --no-fund');
run('npm run build');

// The same flags make npm link its temporary clone into the global folder, unpack through that link, and then
// delete the clone. A real folder in the link's place keeps the install. `npm link` sets no such variable.
const prefix = process.env.npm_config_global_prefix;
if (prefix && process.env._PACOTE_NO_PREPARE_) {
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/armature-md');
  if (existsSync(installed) && lstatSync(installed).isSymbolicLink() && realpathSync(installed) === realpathSync(cwd)) {
    unlinkSync(installed);
    mkdirSync(installed);
  }
}
