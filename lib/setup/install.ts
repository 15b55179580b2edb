import { mkdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ArmError, reading } from '../files/errors.ts';
import { type Changes, setFields } from '../files/frontmatter-edit.ts';
import { template } from '../files/packages.ts';
import { realPath, within } from '../files/paths.ts';
import { HOME_SETTING } from '../git/checkout.ts';
import { trackedFiles } from '../git/index-file.ts';
import { setSetting } from '../git/refs.ts';
import { literalPathspec, unlessGitIsMissing } from '../git/run.ts';
import { sync } from '../issues/actions/sync.ts';
import { inTransaction } from '../issues/actions/transaction.ts';
import { loadConfig, readConfigText } from '../issues/store/config.ts';
import { CONFIG, ISSUES, STATUS_PAGE } from '../issues/store/dirs.ts';
import { isDual } from '../issues/store/store-mode.ts';
import { repoOf, type Workspace } from '../issues/store/workspace.ts';
import { BESIDE_CHECKOUT, removeUnusedFolder, unusedOutsideFolder } from '../issues/store/worktrees-folder.ts';
import { addAgentsBlock, removeAgentsBlock } from './agents-md.ts';
import { withAllowRules } from './allow-rules.ts';
import { dualBranchSteps, shouldAttach, singleBranchSteps } from './dual-branch.ts';
import { type FittedSettings, stillToSet } from './fitted-settings.ts';
import { gitHookSteps } from './git-hook.ts';
import { excludeStep } from './git-info-files.ts';
import { installGuides, removeGuides } from './guides.ts';
import type { HookHost } from './hook-host.ts';
import { addHooks } from './hooks.ts';
import { mergeDriverSteps } from './merge-driver.ts';
import { addPlugin, removePlugin } from './plugin-file.ts';
import { changeSettings, restoreSettings } from './settings-file.ts';
import { ownStatusLineFile, withoutStatusLine, withStatusLine } from './status-line.ts';
import { type Step, takeSteps, writeStep } from './steps.ts';

export interface InitOptions {
  clients: HookHost[];
  shared: boolean;
  /** Settings to change in `config.md`. */
  settings: Changes;
  /** Settings to change there only if the person has not. */
  fitted?: FittedSettings;
  mode?: 'dual-branch' | 'single-branch';
  remote?: string;
  /** Also write the plan sections as a rules file. */
  rules: boolean;
  mergeDriver: boolean;
  gitHook: boolean;
  allowRules: boolean;
  statusLine: boolean;
  agentsMd: boolean;
}

/** It is decided again when it is taken, since attaching to a branch may have brought a `config.md`. */
function configSteps(
  { dirs }: Workspace,
  given: Changes,
  fitted: FittedSettings | undefined,
  attaching: boolean,
): Step[] {
  const decide = (): Step[] => {
    const current = readConfigText(dirs);
    const settings = { ...(fitted && stillToSet(fitted, current)), ...given };
    const text = reading(CONFIG, () => setFields(current || template('config.md'), settings));
    return writeStep(
      dirs.root,
      CONFIG,
      text,
      current || attaching ? `set ${Object.keys(settings).join(', ')}` : 'create the store',
    );
  };
  const summary = attaching && !Object.keys(given).length ? '' : (decide()[0]?.summary ?? '');
  return [{ file: CONFIG, summary, take: () => takeSteps(decide()) }];
}

/** A link is written through, so it is the link's target that counts. */
function isTracked(ws: Workspace, file: string): boolean {
  const { root, checkout } = ws.dirs;
  const target = checkout && within(root, realPath(join(root, file)));
  return Boolean(target && unlessGitIsMissing(() => trackedFiles(repoOf(ws, root), literalPathspec(target)))?.length);
}

/** The status line is never committed, since it would hide that of each person who has their own. */
function settingsSteps(ws: Workspace, client: HookHost, options: InitOptions): Step[] {
  const { dirs, env } = ws;
  const { local, shared } = client.settings;
  const tracked = isTracked(ws, local);
  // This machine's paths are of no use to whoever pulls the file.
  const pathless = options.shared || tracked;
  if (client.plugin) return [...addPlugin(dirs, client, pathless), ...excludeStep(dirs, local, !pathless)];
  const hooks = addHooks(client, options.shared ? shared : local, pathless);
  if (tracked && !options.shared) hooks.summary += ', which look for `arm` on the PATH since the file is tracked';
  const changes = [hooks];
  if (client.extras && options.allowRules) {
    const summary = 'allow the `arm` commands that run nothing and weaken nothing';
    changes.push({ file: hooks.file, summary, apply: withAllowRules });
  }
  if (client.extras && options.statusLine) {
    if (tracked) {
      const fix = `Run \`git rm --cached ${local}\`, or leave \`--status-line\` out.`;
      throw new ArmError('refused', `${local} is tracked, and a status line holds this machine's paths`, fix);
    }
    changes.push(
      ownStatusLineFile(dirs, client, env)
        ? { file: local, summary: 'remove the status line, which hid yours', apply: withoutStatusLine }
        : { file: local, summary: 'add the status line', apply: withStatusLine },
    );
  }
  const isCommitted = tracked || (options.shared && local === shared);
  const writesLocal = changes.some(({ file }) => file === local);
  return [...changeSettings(dirs, client, changes), ...(writesLocal ? excludeStep(dirs, local, !isCommitted) : [])];
}

export function planInit(ws: Workspace, options: InitOptions): Step[] {
  const { dirs } = ws;
  const { root, checkout } = dirs;
  const { clients, shared, remote } = options;
  const mode = options.mode ?? (remote || shouldAttach(ws) ? 'dual-branch' : undefined);
  const unshare = mode === 'single-branch' && ws.config.remote ? { remote: undefined } : {};
  const settings = { ...options.settings, ...(remote && { remote }), ...unshare };
  const fresh = (): Workspace => ({ ...ws, config: loadConfig(dirs) });
  const prepare = (): void => {
    mkdirSync(join(root, ISSUES), { recursive: true });
    inTransaction(fresh(), () => {});
  };
  const remember = {
    file: root,
    summary: "remember the store's worktree in git config",
    take: () => setSetting(repoOf(ws), HOME_SETTING, root),
  };
  const share = {
    file: CONFIG,
    summary: remote === ws.config.remote ? '' : `share the store through ${remote}`,
    take: () => void sync(fresh()),
  };
  return [
    ...(checkout && !checkout.main ? [remember] : []),
    ...(mode === 'dual-branch' ? dualBranchSteps(ws, remote) : []),
    ...(mode === 'single-branch' ? singleBranchSteps(ws) : []),
    ...configSteps(ws, settings, options.fitted, mode === 'dual-branch' && !isDual(dirs)),
    { file: ISSUES, summary: '', take: prepare },
    ...clients.flatMap((client) => [
      ...settingsSteps(ws, client, options),
      ...installGuides(dirs, client, shared, options.rules ? { ...ws.config, ...options.settings } : undefined),
    ]),
    ...(options.agentsMd ? addAgentsBlock(dirs) : []),
    ...(options.mergeDriver ? mergeDriverSteps(ws, true) : []),
    ...(options.gitHook ? gitHookSteps(ws, true) : []),
    ...(remote ? [share] : []),
  ];
}

/** Uninstalling reads no settings, since they may be broken. So it looks where `init` puts the folder. */
function worktreesFolderSteps(given: Workspace): Step[] {
  const ws = { ...given, config: { ...given.config, worktrees: BESIDE_CHECKOUT } };
  const folder = unusedOutsideFolder(ws);
  if (!folder) return [];
  const summary = 'remove the empty folder for worktrees';
  return [{ file: relative(ws.dirs.root, folder), summary, take: () => removeUnusedFolder(ws) }];
}

export function planUninstall(ws: Workspace, clients: HookHost[]): Step[] {
  const { dirs } = ws;
  const hooks = clients.flatMap((client) => [
    ...removeGuides(dirs, client, ws.config),
    ...(client.plugin
      ? removePlugin(dirs, client)
      : [...new Set(Object.values(client.settings))].flatMap((file) => restoreSettings(dirs, file))),
    ...excludeStep(dirs, client.settings.local, false),
  ]);
  return [
    ...hooks,
    ...removeAgentsBlock(dirs),
    ...excludeStep(dirs, STATUS_PAGE, false),
    ...mergeDriverSteps(ws, false),
    ...gitHookSteps(ws, false),
    ...worktreesFolderSteps(ws),
  ];
}
