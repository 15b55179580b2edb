import { load } from './packages.ts';

export function sha256(content: string | Uint8Array): string {
  return load('node:crypto').createHash('sha256').update(content).digest('hex');
}

/** No vowels, so no words; no 0 or 1, so no look-alikes. */
const ALPHABET = '23456789bcdfghjkmnpqrstvwxyz';

/** A name that is unlikely to be picked twice. It is no secret. */
export function randomName(length: number): string {
  return Array.from({ length }, () => ALPHABET[Math.floor(Math.random() * ALPHABET.length)]).join('');
}
