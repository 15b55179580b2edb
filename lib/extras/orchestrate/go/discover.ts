import { detectProbes, type Probe, withCheck } from '../../../checks/project-commands.ts';
import { type Failure, readFailures } from '../../../checks/results/locate-failures.ts';
import { runCheck } from '../../../checks/run.ts';
import { clip } from '../../../files/format.ts';
import { isOnPath } from '../../../files/paths.ts';
import { textOf } from '../../../files/text.ts';
import { listFiles } from '../../../git/changes.ts';
import { trackedFiles } from '../../../git/index-file.ts';
import { walkFiles } from '../../../issues/evidence/baseline.ts';
import { isBookkeeping } from '../../../issues/model/scope.ts';
import { checksOf } from '../../../issues/store/config.ts';
import { repoOf, type Workspace } from '../../../issues/store/workspace.ts';
import { githubBugs } from './github-bugs.ts';
import { isMissingTool } from './missing-tool.ts';

/** Most urgent first. */
export const KINDS = ['crash', 'test', 'types', 'bug', 'minor', 'enhancement'] as const;

export interface Problem {
  kind: (typeof KINDS)[number];
  /** The probe's name, `comment` or `github`. */
  source: string;
  file?: string;
  /** The package, when no file is known. */
  folder?: string;
  message: string;
  /** The failed assertion. */
  detail?: string;
  related?: string[];
  /** For a report from outside: its number, address and text. */
  outside?: { number: string; url: string; body: string };
}

export interface Discovery {
  problems: Problem[];
  probes: Probe[];
  files: string[];
  /** What could not be looked at, and why. */
  skipped: string[];
  /** How many of the probes could not run. */
  unmeasured: number;
}

/** `// TODO: retry`, `# FIXME`. It is text, since `grep -E` gets it too. */
export const MARKED_COMMENT = '(//|#|/\\*|<!--|--|^ *\\*) *(TODO|FIXME|HACK)([^A-Za-z_]|$)';
/** `src/app.tsx`, `schema.sql` */
const CODE_FILE =
  /\.(?:[cm]?[jt]sx?|py|go|rs|rb|java|kt|swift|c|cc|cpp|h|hpp|cs|php|scala|sh|vue|svelte|css|html|sql|lua)$/;
const COMMENT_KINDS: Record<string, Problem['kind']> = { FIXME: 'bug', HACK: 'minor', TODO: 'enhancement' };

/** `vendor/lib.go`, `app.min.js` */
const THIRD_PARTY_FILE = /(^|\/)(vendor|third_party|node_modules)\/|\.min\./;

function markedComments(dir: string, files: string[]): Problem[] {
  const pattern = new RegExp(MARKED_COMMENT);
  return files
    .filter((file) => CODE_FILE.test(file) && !THIRD_PARTY_FILE.test(file))
    .flatMap((file) =>
      textOf(dir, file)
        .split('\n')
        .flatMap((line, at) => {
          const kind = COMMENT_KINDS[pattern.exec(line)?.[2] ?? ''];
          return kind ? { kind, source: 'comment', file, message: `line ${at + 1}: ${clip(line.trim(), 200)}` } : [];
        }),
    );
}

export function projectFiles(ws: Workspace): string[] {
  return (ws.dirs.checkout ? listFiles(repoOf(ws)) : walkFiles(ws.dirs.worktree)).filter(
    (file) => !isBookkeeping(file),
  );
}

function kindOf(name: string): Probe['kind'] {
  if (name.includes('lint')) return 'lint';
  return name.includes('type') ? 'types' : 'test';
}

/** Each entry of a `check` list is a probe of its own, so that one that fails hides no other. */
function withChecks(detected: Probe[], checks: string[]): Probe[] {
  const whole = checks.join('\n');
  const entries = (probe: Probe): Probe[] =>
    checks.map((command, index) => ({ ...probe, command, name: index ? `${probe.name}-${index + 1}` : probe.name }));
  return withCheck(detected, whole).flatMap((probe) => (probe.command === whole ? entries(probe) : probe));
}

/** The `discover` setting, or else the project's commands. A criterion may ask for one that `check` has replaced. */
function findProbes({ config, dirs }: Workspace, files: string[], wanted?: string): Probe[] {
  const configured: Probe[] = Object.entries(config.discover).map(([name, command]) => ({
    name,
    command,
    kind: kindOf(name),
  }));
  const detected = configured.length ? [] : detectProbes(dirs.worktree, files);
  const usual = configured.length ? configured : withChecks(detected, checksOf(config));
  const probes =
    wanted === undefined ? usual : [...usual, ...detected].filter(({ name }) => name === wanted).slice(0, 1);
  return probes.map(({ flags, ...probe }) => (flags ? { ...probe, command: `${probe.command} ${flags}` } : probe));
}

/** Two pipes can be read out of order, and the order says which package a line is about. */
const inOneStream = (command: string): string => (process.platform === 'win32' ? command : `exec 2>&1; ${command}`);

const failsInWorktree = (command: string, worktree = ''): string =>
  `\`${command}\` fails only in the worktree ${worktree}. Run \`arm cleanup\`, or have the tool ignore that folder`;

export interface DiscoverOptions {
  timeout?: number;
  signal?: AbortSignal;
  onCommand?(command: string): void;
  /** Only the probe of this name. */
  probe?: string;
}

export async function discover(ws: Workspace, options: DiscoverOptions = {}): Promise<Discovery> {
  const { signal, timeout = ws.config.verify_timeout } = options;
  const dir = ws.dirs.worktree;
  const files = projectFiles(ws);
  const probes = findProbes(ws, files, options.probe);
  const problems: Problem[] = [];
  const skipped: string[] = [];
  for (const { name: source, kind, command } of probes) {
    options.onCommand?.(command);
    const run = await runCheck(inOneStream(command), {
      cwd: dir,
      env: { ...ws.env, CI: 'true', NO_COLOR: '1' },
      timeout,
      signal,
    });
    if (run.ok || signal?.aborted) continue;
    if (isMissingTool(command, run, (program) => isOnPath(program, ws.env))) {
      skipped.push(`\`${command}\` is not installed`);
      continue;
    }
    const failures: Failure[] = run.ending.startsWith('exit')
      ? readFailures(run.output, kind === 'test', dir, files)
      : [{ message: `\`${command}\` ${run.ending}`, crash: true, related: [] }];
    const usualKind = kind === 'lint' ? 'minor' : kind;
    const own = failures.filter(({ worktree }) => !worktree);
    if (!own.length) skipped.push(failsInWorktree(command, failures[0]?.worktree));
    for (const { crash, ...failure } of own) problems.push({ ...failure, source, kind: crash ? 'crash' : usualKind });
  }
  const unmeasured = skipped.length;
  // A worker's worktree has only what is committed.
  const committed = ws.dirs.checkout ? trackedFiles(repoOf(ws)).filter((file) => !isBookkeeping(file)) : files;
  if (options.probe === undefined)
    problems.push(...markedComments(dir, committed), ...(await githubBugs(ws, signal, skipped)));
  return { problems, probes, files, skipped, unmeasured };
}
