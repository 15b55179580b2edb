import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { reading } from '../files/errors.ts';
import { type Changes, setFields } from '../files/frontmatter-edit.ts';
import { template } from '../files/packages.ts';
import type { Env } from '../files/shell.ts';
import { HOME_SETTING } from '../git/checkout.ts';
import { setSetting } from '../git/refs.ts';
import { loadConfig, readConfigText } from '../issues/config.ts';
import { readLeases } from '../issues/leases.ts';
import { CONFIG, ISSUES, type Place } from '../issues/place.ts';
import { transact } from '../issues/settle.ts';
import { workspaceAt } from '../issues/workspace.ts';
import { excludeStep } from './exclude.ts';
import type { HookHost } from './hook-host.ts';
import { installHooks, removeHooks } from './hooks.ts';
import { type Step, writeStep } from './steps.ts';

export interface InitOptions {
  client: HookHost;
  shared: boolean;
  /** Settings to change in `config.md`. */
  settings: Changes;
}

function storeSteps(place: Place, env: Env, settings: Changes): Step[] {
  const { root, checkout } = place;
  const steps: Step[] = [];
  if (checkout && !checkout.main) {
    const take = (): void => setSetting({ dir: root, env }, HOME_SETTING, root);
    steps.push({ file: root, summary: "remember the store's worktree in git config", take });
  }
  loadConfig(place);
  const current = readConfigText(place);
  const text = reading(CONFIG, () => setFields(current || template('config.md'), settings));
  steps.push(
    ...writeStep(root, CONFIG, text, current ? `set ${Object.keys(settings).join(', ')}` : 'create the store'),
  );
  const prepare = (): void => {
    mkdirSync(join(root, ISSUES), { recursive: true });
    if (!readLeases(place)) transact(workspaceAt(place, { cwd: root, env }), () => {});
  };
  return [...steps, { file: ISSUES, summary: '', take: prepare }];
}

export function planInit(place: Place, env: Env, { client, shared, settings }: InitOptions): Step[] {
  return [
    ...storeSteps(place, env, settings),
    ...installHooks(place, client, shared),
    ...(shared ? [] : excludeStep(place, client.settings.local, true)),
  ];
}

export function planUninstall(place: Place, clients: HookHost[]): Step[] {
  return clients.flatMap(({ settings }) => [
    ...[...new Set([settings.local, settings.shared])].flatMap((file) => removeHooks(place, file)),
    ...excludeStep(place, settings.local, false),
  ]);
}
