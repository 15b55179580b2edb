import type { Action } from './actions.ts';
import { findMentions, type PathMention } from './mentions.ts';
import type { ProjectFiles } from './project-files.ts';

/** A mention, with its path looked up in the project. */
export interface Located extends PathMention {
  /** `unknown` is for a pattern such as `src/*.ts`, and for a short path that fits several files. */
  found: 'yes' | 'no' | 'unknown' | 'outside';
}

function lookUp(
  { path: written, action, guessed, form }: PathMention,
  project: ProjectFiles,
): Pick<Located, 'path' | 'found'> {
  const inside = project.inside(written);
  if (!inside) return { path: written, found: 'outside' };
  const path = written.endsWith('/') ? `${inside}/` : inside;
  if (/[*{]/.test(path)) return { path, found: 'unknown' };
  if (project.has(path)) return { path, found: 'yes' };
  // A new `index.ts` is not the one that some folder has already.
  if (action === 'NEW' && !guessed) return { path, found: 'no' };
  const [match, another] = project.endingWith(path);
  if (another) return { path: `**/${path}`, found: 'unknown' };
  if (match) return { path: match, found: 'yes' };
  // A drawn tree often starts at the project's own folder.
  const belowRoot = path.slice(path.indexOf('/') + 1);
  const isRooted = form === 'drawn' && !project.has(path.slice(0, path.indexOf('/'))) && project.has(belowRoot);
  return isRooted ? { path: belowRoot, found: 'yes' } : { path, found: 'no' };
}

/** Every mention of a file in some markdown. A short path also stands for a new file that is named in full. */
export function locateMentions(markdown: string, project: ProjectFiles): Located[] {
  const exists = (path: string): boolean => Boolean(project.inside(path)) && project.has(path);
  const located = findMentions(markdown, exists).map((mention) => ({ ...mention, ...lookUp(mention, project) }));
  const paths = [...new Set(located.map(({ path }) => path))];
  return located.flatMap((mention) => {
    if (mention.found !== 'no' || (mention.action === 'NEW' && !mention.guessed && mention.path.includes('/')))
      return mention;
    const [longer, another] = paths.filter((path) => path.endsWith(`/${mention.path}`));
    if (another && mention.form === 'prose') return [];
    return longer && !another ? { ...mention, path: longer } : mention;
  });
}

/** Of two mentions of one path, the first says what happens to it. */
export function firstMentions(mentions: Located[]): Located[] {
  const byPath = new Map<string, Located>();
  for (const mention of mentions) if (!byPath.has(mention.path)) byPath.set(mention.path, mention);
  return [...byPath.values()];
}

export interface NamedFile {
  /** From the top of the worktree. It may be a folder, which ends in `/`, or a pattern. */
  path: string;
  action: Action;
}

/** The project's files that some markdown names, each once. One that exists is changed, and any other is new. */
export function namedFiles(markdown: string, project: ProjectFiles): NamedFile[] {
  return firstMentions(locateMentions(markdown, project))
    .filter(({ found }) => found !== 'outside')
    .map(({ path, found, action, guessed }) => {
      if (action === 'DELETE' && !guessed) return { path, action };
      return { path, action: found === 'no' ? 'NEW' : 'MODIFY' };
    });
}
