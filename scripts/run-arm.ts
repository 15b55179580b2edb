import { existsSync } from 'node:fs';

/** Runs an `arm` command with this process's arguments: from source in a checkout, from the build in an install. */
export async function runArm(command: string): Promise<void> {
  const hasSource = existsSync(new URL('../lib/cli/main.ts', import.meta.url));
  const entry = new URL(hasSource ? './arm.ts' : '../dist/arm.cjs', import.meta.url);
  process.argv.splice(2, 0, command);
  await import(entry.href);
}
