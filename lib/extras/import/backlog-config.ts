// Backlog.md's settings are in `backlog.config.yml` at the top of the project, or else in its own folder.

import { join, resolve } from 'node:path';
import { reading } from '../../files/errors.ts';
import { asList, asOptional, type Fields } from '../../files/frontmatter.ts';
import { ancestors, firstExisting } from '../../files/paths.ts';
import { readText, toLf } from '../../files/text.ts';
import { parseYaml } from '../../files/yaml.ts';

const ROOT_CONFIG = 'backlog.config.yml';

function readConfig(path: string | undefined): Fields {
  return path ? reading(path, () => parseYaml(toLf(readText(path)?.text ?? '').split('\n'), 1)) : {};
}

/** Where a project may keep its tasks. */
export function backlogFolders(project: string): string[] {
  const { backlog_directory, backlogDirectory } = readConfig(firstExisting(project, [ROOT_CONFIG]));
  const chosen = asOptional(backlog_directory ?? backlogDirectory);
  return (chosen ? [chosen] : ['.', 'backlog', '.backlog']).map((name) => resolve(project, name));
}

/** The last column of the board, which Backlog.md takes as done whatever its name. */
export function lastStatus(folder: string): string | undefined {
  const project = ancestors(folder).find(
    (each) => firstExisting(each, [ROOT_CONFIG]) && backlogFolders(each).includes(resolve(folder)),
  );
  const file = project ? join(project, ROOT_CONFIG) : firstExisting(folder, ['config.yml', 'config.yaml']);
  return asList(readConfig(file).statuses).at(-1);
}
