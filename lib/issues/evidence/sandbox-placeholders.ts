import { join } from 'node:path';
import { contentsAt, DELETED } from '../../git/changes.ts';
import type { Repo } from '../../git/run.ts';
import { statOf } from './change-times.ts';

/** The settings that a client's sandbox shields, such as `.bashrc` and `.claude/hooks`. */
const SHIELDED =
  /(?:^|\/)\.(?:bashrc|bash_profile|zshrc|zprofile|profile|gitconfig|gitmodules|ripgreprc|mcp\.json|vscode|idea|codex|agents|claude(?:\/[^/]+)?)$/;

function looksLikePlaceholder(dir: string, path: string): boolean {
  const stat = statOf(join(dir, path));
  if (!stat?.isFile()) return stat?.isCharacterDevice() ?? false;
  const isReadOnly = (stat.mode & 0o222) === 0;
  return stat.size === 0 && (isReadOnly || SHIELDED.test(path));
}

/** A sandbox shields a path that does not exist by putting an empty file or a device there. That is no change. */
export function withoutPlaceholders(repo: Repo, base: string | undefined, paths: string[]): string[] {
  const suspects = paths.filter((path) => looksLikePlaceholder(repo.dir, path));
  const before = base ? contentsAt(repo, base, suspects) : {};
  const placeholders = new Set(suspects.filter((path) => (before[path] ?? DELETED) === DELETED));
  return paths.filter((path) => !placeholders.has(path));
}
