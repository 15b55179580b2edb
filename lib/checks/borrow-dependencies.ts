// Gives a scratch checkout what is installed in the user's, with every path back to the user's files redirected.
import {
  constants,
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { escapeRegExp } from '../files/format.ts';
import { listFolder, realPath } from '../files/paths.ts';
import type { Env } from '../files/run-command.ts';
import { remove, writeScratch } from '../files/write.ts';

/** The user's checkout, and the scratch one. */
export interface Move {
  from: string;
  to: string;
}

/** What installers and local settings leave untracked. Not `dist/` or `target/`, which are built from the work. */
const INSTALLED = /(?:^|\/)(?:node_modules|vendor(?:\/bundle)?|\.bundle|deps|\.yarn(?:\/\w+)?|\.(?:pnp|env)(?:\..+)?)$/;

/** Files that name the checkout: a launcher in `.venv/bin/` or `node_modules/.bin/`, and an editable install */
const NAMES_CHECKOUT = /[/\\](?:\.?bin|Scripts)[/\\][^/\\]+$|\.(?:pth|egg-link)$|__editable__[^/\\]*\.py$/;

export const isVirtualEnv = (path: string): boolean => existsSync(join(path, 'pyvenv.cfg'));

export const isInstalled = (dir: string, path: string): boolean =>
  INSTALLED.test(path) || isVirtualEnv(join(dir, path));

export function redirect(text: string, { from, to }: Move): string {
  return text.replace(new RegExp(`(?<![\\w.-])${escapeRegExp(from)}(?![\\w.-])`, 'g'), () => to);
}

/**
 * A copy, since through a link a package would find the user's workspace packages beside it, and a runner would write
 * its cache into the user's checkout.
 */
function copy(source: string, target: string, move: Move): void {
  const stat = lstatSync(source);
  if (stat.isSymbolicLink()) {
    const linked = resolve(dirname(source), readlinkSync(source));
    const isFolder = statSync(source, { throwIfNoEntry: false })?.isDirectory();
    // `npm link` leads out of the checkout and back in. A link to a file, as in `.venv/bin/`, keeps its own target.
    const destination = isFolder ? realPath(linked) : join(realPath(dirname(linked)), basename(linked));
    symlinkSync(redirect(destination, move), target, isFolder ? 'junction' : 'file');
  } else if (stat.isDirectory()) {
    mkdirSync(target);
    for (const name of listFolder(source))
      if (name !== '__pycache__') copy(join(source, name), join(target, name), move);
  } else if (stat.isFile()) {
    const content = NAMES_CHECKOUT.test(source) ? readFileSync(source) : undefined;
    if (content?.includes(move.from) && !content.includes(0))
      writeFileSync(target, redirect(content.toString(), move), { mode: stat.mode });
    else copyFileSync(source, target, constants.COPYFILE_FICLONE);
  }
}

/** Replaces whatever the scratch checkout has at these paths. */
export function borrow(paths: string[], move: Move): void {
  for (const path of paths) {
    const target = join(move.to, path);
    remove(target);
    mkdirSync(dirname(target), { recursive: true });
    copy(join(move.from, path), target, move);
  }
}

/** Python runs this at its start. An environment outside the checkout, such as Poetry's, has editable installs too. */
const siteCustomize = ({ from, to }: Move): string => `import os, sys
def moved(path, old=${JSON.stringify(from)}, new=${JSON.stringify(to)}):
    real = os.path.realpath(path)
    inside = lambda folder: (real + os.sep).startswith(os.path.realpath(folder) + os.sep)
    return new + real[len(old):] if inside(old) and not inside(new) and not inside(os.path.join(sys.prefix, "lib")) else path
sys.path[:] = map(moved, sys.path)
for name, module in list(sys.modules.items()):
    if name.startswith("__editable__") and hasattr(module, "MAPPING"):
        module.MAPPING.update({package: moved(path) for package, path in module.MAPPING.items()})
`;

/** The environment for the scratch checkout. `folder` takes a file that it needs. */
export function redirectedEnv(env: Env, move: Move, folder: string): Env {
  const moved = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, value && redirect(value, move)]));
  writeScratch(join(folder, 'sitecustomize.py'), siteCustomize(move));
  const pathOf = (...parts: Env[string][]): string => [...new Set(parts.filter(Boolean))].join(delimiter);
  // A tool in an ignored folder such as `tools/bin` is not borrowed, and is still found.
  const tools = env.PATH && { PATH: pathOf(moved.PATH, env.PATH) };
  return { ...moved, ...tools, PYTHONPATH: pathOf(folder, moved.PYTHONPATH) };
}
