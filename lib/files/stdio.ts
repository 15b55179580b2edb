import { readSync, writeSync } from 'node:fs';
import { errorCode } from './errors.ts';
import { load } from './packages.ts';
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

const OFFER_MS = 300;

/** A terminal offers nothing, and a pipe that stays open is not waited for. */
export async function readOfferedInput(): Promise<string> {
  if (load('node:tty').isatty(0)) return '';
  const { stdin } = process;
  let text = '';
  await new Promise((done) => {
    // On a busy machine the timer can be due before the pipe was looked at, so it leaves time for one more look.
    const timer = setTimeout(() => setImmediate(done), OFFER_MS);
    const finish = (): void => done(clearTimeout(timer));
    stdin.setEncoding('utf8').on('data', (chunk) => (text += chunk));
    stdin.on('end', finish).on('error', finish);
  });
  stdin.destroy();
  return text;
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
