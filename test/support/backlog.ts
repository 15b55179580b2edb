import { repo } from './repo.ts';

export const HONEST = 'mkdir -p src; echo 42 > src/$ARM_ISSUE.js';

export function backlog(issues, options = {}) {
  const r = repo(options);
  for (const [id, fields] of Object.entries(issues))
    r.issue(id, { acceptance: `[{run: grep -q 42 src/${id}.js}]`, ...fields });
  r.commit('backlog');
  return r.with({ OUT: r.path('..') });
}

export const features = (r) =>
  r
    .sh('git log --reverse --format=%s')
    .split('\n')
    .flatMap((subject) => /^feat\((\w+)\)/.exec(subject)?.[1] ?? []);

export const statuses = (r) => Object.fromEntries(r.json('list').issues.map((issue) => [issue.id, issue.status]));
