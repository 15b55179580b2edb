import { withLock } from '../../files/lock.ts';
import { type Place, runPath } from './dirs.ts';

export function withStoreLock<T>(place: Place, work: () => T): T {
  return withLock(runPath(place, 'lock'), work);
}
