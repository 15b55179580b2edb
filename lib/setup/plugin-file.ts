// OpenCode has no command hooks, so a plugin file starts ours.
import { dirname, join } from 'node:path';
import { ArmError } from '../files/errors.ts';
import { template } from '../files/packages.ts';
import { textOf, toLf } from '../files/text.ts';
import type { Dirs } from '../issues/store/dirs.ts';
import { type Fault, repairable } from './fault.ts';
import { installedScript, staleScript } from './find-install.ts';
import { HOOK_MARK, type HookHost } from './hook-host.ts';
import { removeStep, type Step, writeStep } from './steps.ts';

/** `const INSTALL: string = "/opt/arm";`, which is `''` in the template */
const INSTALL_LINE = /(?<=^const INSTALL: string = )(["'])(.*)\1(?=;)/m;

export function addPlugin({ root }: Dirs, { title, settings, plugin = '' }: HookHost, shared: boolean): Step[] {
  const current = textOf(root, settings.local);
  if (current.trim() && !current.includes(HOOK_MARK))
    throw new ArmError('refused', `${settings.local} is not Armature's plugin`, 'Rename it, and run this again.');
  const install = JSON.stringify(dirname(dirname(installedScript('arm.cjs'))));
  const text = shared ? template(plugin) : template(plugin).replace(INSTALL_LINE, () => install);
  return toLf(current) === text ? [] : writeStep(root, settings.local, text, `add the ${title} plugin`);
}

export function removePlugin({ root }: Dirs, { settings }: HookHost): Step[] {
  return textOf(root, settings.local).includes(HOOK_MARK) ? removeStep(root, settings.local, 'remove the plugin') : [];
}

/** Undefined when it is not installed. */
export function pluginFaults(dirs: Dirs, client: HookHost): Fault[] | undefined {
  const file = client.settings.local;
  const text = toLf(textOf(dirs.root, file));
  if (!text.includes(HOOK_MARK)) return undefined;
  const install = INSTALL_LINE.exec(text)?.[2];
  const renew = (): Step[] => addPlugin(dirs, client, install === '');
  if (!renew().length) return [];
  const stale = install && staleScript(join(install, 'dist/arm.cjs'));
  if (stale) return [repairable(file, `the plugin points at ${stale}`, renew)];
  if (text.replace(INSTALL_LINE, "''") === template(client.plugin ?? ''))
    return [{ ...repairable(file, 'the plugin was set up by another install', renew), harmless: true }];
  return [repairable(file, `the plugin is not this version's, and ${client.title} skips a broken one silently`, renew)];
}
