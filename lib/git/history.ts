import { askGit, type Repo } from './run.ts';

/** The latest commits that change something outside one folder. */
export function recentCommits(repo: Repo, most: number, except: string): { id: string; subject: string }[] {
  const log =
    askGit(repo, ['log', `-${most}`, '--no-show-signature', '--format=%h %s', '--', '.', `:(exclude)${except}`]) ?? '';
  return [...log.matchAll(/^(\w+) (.*)$/gm)].map(([, id = '', subject = '']) => ({ id, subject }));
}
