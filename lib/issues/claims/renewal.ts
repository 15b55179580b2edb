import { statSync } from 'node:fs';
import { join } from 'node:path';
import { load, PACKAGE_ROOT } from '../../files/packages.ts';
import { writeScratch } from '../../files/write.ts';
import type { Workspace } from '../store/workspace.ts';
import type { Lease } from './lease.ts';
import { renew } from './lease-files.ts';

/** Other clones hear of a renewal three times a lease at most, so that history is not flooded. */
export function isRenewalDue({ since, published = since, ttl }: Lease, renewed: number): boolean {
  return renewed - published >= ttl / 3;
}

/** Renews a lease here. If other clones are due to hear of it, a process of its own tells them, so nobody waits. */
export function keepAlive(ws: Workspace, lease: Lease): void {
  const { dirs, env } = ws;
  renew(dirs, lease.id, ws.now());
  if (!ws.config.remote || ws.offline || !isRenewalDue(lease, ws.now())) return;
  const stamp = join(dirs.run, 'renewal');
  if (Date.now() - (statSync(stamp, { throwIfNoEntry: false })?.mtimeMs ?? 0) < lease.ttl / 12) return;
  writeScratch(stamp, '');
  const options = { cwd: dirs.root, env, detached: true, stdio: 'ignore', windowsHide: true } as const;
  load('node:child_process')
    .spawn(process.execPath, [join(PACKAGE_ROOT, 'dist', 'arm.cjs'), 'sync'], options)
    .on('error', () => {})
    .unref();
}
