import { withLock } from '../../files/lock.ts';
import { type Dirs, runPath } from './dirs.ts';

export function withStoreLock<T>(dirs: Dirs, work: () => T): T {
  return withLock(runPath(dirs, 'lock'), work);
}
