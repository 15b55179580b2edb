import { askGit, type Repo } from './run.ts';

/** The latest commits that change something outside one folder. */
export function recentCommits(repo: Repo, most: number, except: string): { id: string; subject: string }[] {
  const log =
    askGit(repo, ['log', `-${most}`, '--no-show-signature', '--format=%h %s', '--', '.', `:(exclude)${except}`]) ?? '';
  return [...log.matchAll(/^(\w+) (.*)$/gm)].map(([, id = '', subject = '']) => ({ id, subject }));
}

/** `git diff --stat` of all that is uncommitted, leaving out the store and plans. */
export function diffStat(repo: Repo): string {
  const excluded = ['.armature', '.plan', '.planning'].map((folder) => `:(exclude)${folder}`);
  return (
    askGit(repo, [
      '-c',
      'core.quotePath=false',
      'diff',
      '--stat=100',
      '--stat-count=30',
      '--no-color',
      'HEAD',
      '--',
      '.',
      ...excluded,
    ]) ?? ''
  );
}
