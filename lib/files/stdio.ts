import { readSync, writeSync } from 'node:fs';
import { errorCode } from './errors.ts';
import { sleep } from './write.ts';

/** Reads at most a little more than `limit`, so that the caller can tell it was passed. */
export function readInput(limit: number): Buffer {
  const chunks: Buffer[] = [];
  for (let total = 0, chunk = Buffer.allocUnsafe(65_536); ; ) {
    try {
      const size = readSync(0, chunk);
      if (!size) break;
      if (total > limit) continue;
      chunks.push(chunk.subarray(0, size));
      total += size;
      chunk = Buffer.allocUnsafe(65_536);
    } catch (error) {
      if (errorCode(error) === 'EOF') break;
      if (errorCode(error) !== 'EAGAIN') throw error;
      sleep(1);
    }
  }
  return Buffer.concat(chunks);
}

/** Goes round `process.stdout`, which takes longer to load than a hook takes to run. */
export function writeOutput(descriptor: 1 | 2, text: string): void {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (errorCode(error) === 'EPIPE') return;
      if (errorCode(error) !== 'EAGAIN') throw error;
      sleep(1);
    }
  }
}
