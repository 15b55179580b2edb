// What a session needs at its start that has nothing to do with the repository's issues or plans.
import { appendFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { shellWord } from '../files/format.ts';
import { sha256 } from '../files/hash.ts';
import { LAUNCHER_FOLDER, load } from '../files/packages.ts';
import { isOnPath } from '../files/paths.ts';
import type { Env } from '../files/run-command.ts';
import { textOf } from '../files/text.ts';
import { writeScratch } from '../files/write.ts';
import type { Answer } from '../guard/events.ts';
import { findDirs, hasStore } from '../issues/store/dirs.ts';
import { storeOutsideCone } from '../issues/store/store-home.ts';
import { hasPlans } from '../plans/layouts/layouts.ts';
import { userSettingsFile } from '../setup/hook-host.ts';

/** `"armature@armature": true`, which `claude plugin install` writes among the person's `enabledPlugins`. */
const ENABLED_PLUGIN = /"armature@[^"]+"\s*:\s*true/;

/** A plugin that was loaded by hand says once in each repository how to start. One that is on everywhere does not. */
function introduction(root: string, env: Env): Answer {
  if (ENABLED_PLUGIN.test(textOf('', userSettingsFile(env)))) return {};
  const marker = join(
    env.CLAUDE_PLUGIN_DATA ?? join(load('node:os').tmpdir(), 'armature-plugin'),
    'greeted',
    sha256(root).slice(0, 16),
  );
  if (existsSync(marker)) return {};
  writeScratch(marker, '');
  const message = 'Armature is installed, and does nothing in this repository until the person asks for `arm init`.';
  return { notice: message, context: message };
}

/** Makes `arm` work as skills and messages spell it, also where it is only a local dependency or a plugin. */
export function greet(cwd: string, env: Env, isPlugin: boolean): Answer {
  const dirs = findDirs(cwd);
  const offDisk = storeOutsideCone(dirs, env);
  if (offDisk) return { notice: `Armature: ${offDisk.message}. ${offDisk.fix}` };
  const active = hasStore(dirs) || hasPlans(dirs.worktree);
  if (!active && !isPlugin) return {};
  if (env.CLAUDE_ENV_FILE) appendFileSync(env.CLAUDE_ENV_FILE, `\nexport PATH=${shellWord(LAUNCHER_FOLDER)}:"$PATH"\n`);
  if (!active) return introduction(dirs.root, env);
  return env.CLAUDE_ENV_FILE || isOnPath('arm', env)
    ? {}
    : { context: `Here \`arm\` is not on the PATH: run it as ${shellWord(join(LAUNCHER_FOLDER, 'arm'))}.` };
}
