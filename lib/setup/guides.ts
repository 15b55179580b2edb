// The skills, slash commands and rules that `init` puts where a client finds them.
import { join } from 'node:path';
import { sha256 } from '../files/hash.ts';
import { PACKAGE_ROOT, template } from '../files/packages.ts';
import { listFolder } from '../files/paths.ts';
import { textOf, toLf } from '../files/text.ts';
import { readState, writeState } from '../files/write.ts';
import type { Config } from '../issues/store/config.ts';
import { type Dirs, runPath } from '../issues/store/dirs.ts';
import { profileSections } from '../plans/gate/profiles.ts';
import { excludeStep } from './git-info-files.ts';
import type { HookHost } from './hook-host.ts';
import { removeStep, type Step, writeStep } from './steps.ts';

const WRITTEN_GUIDES = 'guides.json';

function rulesText(config: Config): string {
  const lines = profileSections(config).map(
    ({ title, hint, optional }) => `- **${title}**${optional ? ' (optional)' : ''}: ${hint}.`,
  );
  return `# Plan sections\n\nGive a plan these headings, each with real content, before you submit it:\n\n${lines.join('\n')}\n`;
}

/** By path. With `config`, the optional rules file is among them. */
function guideFiles(
  { guides: { skills, commands, loop, rules } }: HookHost,
  config?: Config,
): [file: string, text: string][] {
  const under = (folder: string): string[] => listFolder(join(PACKAGE_ROOT, 'templates', folder));
  const files: [string | undefined, string][] = [
    ...under('skills').map((name): [string, string] => [
      `${skills}/${name}/SKILL.md`,
      template(`skills/${name}/SKILL.md`),
    ]),
    ...under('commands').map((name): [string | undefined, string] => [
      commands && `${commands}/${name}`,
      template(`commands/${name}`),
    ]),
    [loop, template('loop.md')],
    [config && rules, config ? rulesText(config) : ''],
  ];
  return files.filter((entry): entry is [string, string] => entry[0] !== undefined);
}

/** A file is ours to replace or remove while it is this version's text, or the one that an earlier `init` wrote. */
function ownership(dirs: Dirs): (file: string, text: string) => boolean {
  const written = readState<Record<string, string>>(join(dirs.run, WRITTEN_GUIDES)) ?? {};
  return (file, text) => {
    const current = toLf(textOf(dirs.root, file));
    return current === text || written[file] === sha256(current);
  };
}

export function installGuides(dirs: Dirs, client: HookHost, shared: boolean, config?: Config): Step[] {
  const isOurs = ownership(dirs);
  const files = guideFiles(client, config).filter(([file, text]) => !textOf(dirs.root, file) || isOurs(file, text));
  const writes = files.flatMap(([file, text]) => writeStep(dirs.root, file, text, ''));
  const remember = (): void => {
    const path = runPath(dirs, WRITTEN_GUIDES);
    writeState(path, { ...readState(path), ...Object.fromEntries(files.map(([file, text]) => [file, sha256(text)])) });
  };
  const hidden = files.flatMap(([file]) => excludeStep(dirs, file, !shared)).map((step) => ({ ...step, summary: '' }));
  return [
    ...writes,
    ...hidden,
    { file: client.guides.skills, summary: writes.length ? 'add the skills and commands' : '', take: remember },
  ];
}

export function removeGuides(dirs: Dirs, client: HookHost, config: Config): Step[] {
  const isOurs = ownership(dirs);
  return guideFiles(client, config).flatMap(([file, text]) => [
    ...(isOurs(file, text) ? removeStep(dirs.root, file, 'remove') : []),
    ...excludeStep(dirs, file, false),
  ]);
}
