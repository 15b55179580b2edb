// The tracker of the same name written in Go keeps its logs in the same folder as our store.
import { join } from 'node:path';
import { listFolder } from '../files/paths.ts';
import { type Dirs, STORE } from '../issues/store/dirs.ts';
import { loadStore } from '../issues/store/load-issues.ts';

export const OPS_LOG_FORMAT = 'armature-ops';

export const opsLogNames = (folder: string): string[] =>
  listFolder(join(folder, 'ops')).filter((name) => name.endsWith('.log'));

/** Offers the import while the store's folder holds logs that no issue came from. */
export function opsLogAdvice(dirs: Dirs): string | undefined {
  if (
    !opsLogNames(dirs.store).length ||
    loadStore(dirs).issues.some(({ imported }) => imported?.startsWith(OPS_LOG_FORMAT))
  )
    return undefined;
  return `${STORE}/ops holds the logs of the Go Armature. Run \`arm import ${STORE}\` to bring its issues in.`;
}
