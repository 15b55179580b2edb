// The builds that are compared, each as the folder of a package.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { sandbox, shell } from '../../scripts/scratch.ts';
import { PROJECT } from '../support/repo.ts';

export const manifestOf = (build) => JSON.parse(readFileSync(join(build, 'package.json'), 'utf8'));

const folders = [];
process.on('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function temporary() {
  const box = sandbox();
  folders.push(box.folder);
  return box;
}

export function succeed(command, cwd, env) {
  const run = shell(command, cwd, env);
  assert.equal(run.status, 0, `${command}\n${run.stdout}${run.stderr}`);
  return run.stdout.trim();
}

function buildRelease(commit) {
  // The user's own settings say which checkouts git trusts and where npm finds packages.
  const userEnv = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(CLAUDE|ANTHROPIC|ARM_|GIT_)/.test(name)),
  );
  assert.ok(
    shell(`git cat-file -e "${commit}^{commit}"`, PROJECT, userEnv).status === 0,
    `Release ${commit} is not in the git history here, as happens in a shallow clone. ` +
      'Run `git fetch --unshallow`, or in GitHub Actions check out with `fetch-depth: 0`.',
  );
  const { folder, env } = temporary();
  const release = join(folder, 'release');
  mkdirSync(release);
  succeed(`git archive -o "${folder}/release.tar" ${commit}`, PROJECT, userEnv);
  succeed('tar -xf ../release.tar', release, env);

  const packages = join(PROJECT, 'node_modules');
  const allInstalled = Object.keys(manifestOf(release).devDependencies).every((name) =>
    existsSync(join(packages, name)),
  );
  if (allInstalled) symlinkSync(packages, join(release, 'node_modules'));
  else succeed('npm ci --ignore-scripts', release, userEnv);
  succeed('node --import tsx scripts/build.ts', release, env);
  return { commit, build: release };
}

assert.ok(existsSync(join(PROJECT, 'dist/arm.cjs')), "Today's build is missing. Run `npm run build`.");

export const TODAY = PROJECT;
export const FIRST = buildRelease('a4f582f');
export const SECOND = buildRelease('1414372');
export const RELEASES = [FIRST, SECOND];
