import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, statfsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { openWorkspace } from '../../lib/issues/store/workspace.ts';
import { ARM, agentSession, sandbox, writeFile } from '../../scripts/scratch.ts';
import { runArm, runShell } from './in-process.ts';

export const PROJECT = join(import.meta.dirname, '../..');

const folders = [];
process.on('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** Linux's folder in memory, where a sync costs nothing. Containers often keep it small, or forbid programs in it. */
function memoryFolder() {
  if (process.env.TMPDIR || !existsSync('/proc/mounts')) return undefined;
  const mount = readFileSync('/proc/mounts', 'utf8')
    .split('\n')
    .findLast((line) => line.includes(' /dev/shm '));
  if (!mount?.includes(' rw,') || mount.includes('noexec')) return undefined;
  const { bavail, bsize } = statfsSync('/dev/shm');
  return bavail * bsize > 2 ** 30 ? '/dev/shm' : undefined;
}

export function scratch() {
  const box = sandbox(memoryFolder());
  folders.push(box.folder);
  return box;
}

/** A copy of the build beside a repository, with no compiled code yet. Returns its `dist`. */
export function copyBuild(r) {
  const dist = r.path('../install/dist');
  cpSync(join(PROJECT, 'dist'), dist, { recursive: true, filter: (path) => !path.endsWith('compiled') });
  return dist;
}

const result = (code, out, err) => ({ code, out, err, text: out + err });

/** Starts a process, and resolves when it ends. The promise carries the child. */
export function launch(program, args, { input = '', ...options }) {
  const child = spawn(program, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {}).end(input);
  const ended = new Promise((done) => child.on('close', (code) => done(result(code, output.stdout, output.stderr))));
  return Object.assign(ended, { child, output });
}

export async function until(condition, what = 'the condition') {
  for (let tries = 0; !condition(); tries++) {
    assert.ok(tries < 3000, `gave up waiting for ${what}`);
    await new Promise((done) => setTimeout(done, 10));
  }
}

/** An issue file. A task gets a whole contract unless a field says otherwise; values are raw YAML. */
export function issueText(id, fields = {}, body = '') {
  const contract = { scope: `[src/${id}.js]`, dod: `${id} returns its value`, acceptance: '[It has a test]' };
  const all = {
    id,
    title: `Build ${id}`,
    status: 'open',
    ...(/story|epic/.test(fields.type) ? {} : contract),
    ...fields,
  };
  const lines = Object.entries(all).flatMap(([key, value]) => (value === undefined ? [] : `${key}: ${value}`));
  return `---\n${lines.join('\n')}\n---\n${body}`;
}

/** The tools for working in one folder, with `root` as the checkout that holds the store. */
export function at(dir, env, root = dir) {
  const r = {
    dir,
    root,
    env,
    path: (file) => resolve(dir, file),
    exists: (file) => existsSync(r.path(file)),
    read: (file) => readFileSync(r.path(file), 'utf8'),
    write: (file, content) => writeFile(r.path(file), content),
    replace(file, from, to) {
      assert.ok(r.read(file).includes(from), `${file} lacks ${from}`);
      r.write(
        file,
        r.read(file).replace(from, () => to),
      );
    },
    file: (id) => join(root, `.armature/issues/${id}.md`),
    text: (id) => r.read(r.file(id)),
    issue: (id, fields?, body?) => r.write(r.file(id), issueText(id, fields, body)),
    config: (lines) => r.write(join(root, '.armature/config.md'), `---\nformat: 1\n${lines}\n---\n`),
    sh(command) {
      const run = runShell(command, dir, env);
      assert.equal(run.status, 0, `${command}\n${run.stdout}${run.stderr}`);
      return run.stdout.trim();
    },
    commit: (message = 'work') => r.sh(`git add -A && git commit -qm '${message}'`),
    arm(...args) {
      const run = runArm(args, dir, env);
      return result(run.status, run.stdout, run.stderr);
    },
    start: (...args) => launch(process.execPath, [ARM, ...args], { cwd: dir, env }),
    ok(...args) {
      const run = r.arm(...args);
      assert.equal(run.code, 0, `arm ${args.join(' ')}\n${run.text}`);
      return run.text;
    },
    fails(code, pattern, ...args) {
      const run = r.arm(...args);
      assert.equal(run.code, code, `arm ${args.join(' ')}\n${run.text}`);
      assert.match(run.text, pattern);
      return run.text;
    },
    json: (...args) => JSON.parse(r.arm(...args, '--json').out),
    show: (id) => r.json('show', id),
    ready: (...args) => r.json('ready', ...args).issues.map((issue) => issue.id),
    findings: (severity) => r.json('validate').findings.filter((finding) => finding.severity === severity),
    rules: () => r.findings('error').map((finding) => finding.rule),
    warnings: () => r.findings('warning').map((finding) => finding.rule),
    done: (id) => r.ok('transition', id, '--to', 'done', '--outcome', `Built ${id} with a test`),
    with: (more) => at(dir, { ...env, ...more }, root),
    /** The same tools, with a process for each command and hook. */
    spawning: () => r.with({ REAL_PROCESSES: '1' }),
    as: (worker) => r.with({ ARM_WORKER: worker }),
    in: (folder) => at(r.path(folder), env, root),
    worktree(branch) {
      r.sh(`git worktree add -q -b ${branch} '../${branch.replaceAll('/', '-')}'`);
      return r.in(`../${branch.replaceAll('/', '-')}`);
    },
    agent: (session = 's1', agent?) => agentSession({ root, env, session, agent, cwd: dir, run: runShell }),
    ws: (options = {}) => openWorkspace({ cwd: dir, env, ...options }),
  };
  return r;
}

/** A real repository with one commit, on the branch `work`, where `arm init` has run. */
export function repo({ name = 'repo', init = true, git = true, branch = 'work', files = {} } = {}) {
  const { folder, env } = scratch();
  const r = at(join(folder, name), env);
  mkdirSync(r.dir, { recursive: true });
  for (const [file, content] of Object.entries({ 'README.md': '# Shop\n', ...files })) r.write(file, content);
  if (git) r.sh(`git init -q && git add -A && git commit -qm start && git checkout -qB ${branch}`);
  if (init) r.ok('init');
  return r;
}
