// Many pieces in one scratch file, each of which can be had without decoding the others.
import { readFileSync } from 'node:fs';
import { load } from './packages.ts';

/** Gives a piece by its position. */
export type Pieces = (position: number) => Buffer;

const NUMBER_BYTES = 4;

function header(label: string, content: Uint8Array): string {
  return `${label} ${String(load('node:zlib').crc32(content)).padStart(10)}\n`;
}

/** A line with the label and a checksum, then where each piece starts and the last ends, then the pieces. */
export function pack(label: string, pieces: Uint8Array[]): Buffer {
  const offsets = Buffer.alloc((pieces.length + 1) * NUMBER_BYTES);
  let offset = offsets.length;
  pieces.forEach((piece, position) => {
    offsets.writeUInt32LE(offset, position * NUMBER_BYTES);
    offset += piece.length;
  });
  offsets.writeUInt32LE(offset, pieces.length * NUMBER_BYTES);
  const content = Buffer.concat([offsets, ...pieces]);
  return Buffer.concat([Buffer.from(header(label, content)), content]);
}

/** Undefined for a file that is missing, damaged or has another label. */
export function readPacked(path: string, label: string): Pieces | undefined {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch {
    return undefined;
  }
  const start = bytes.indexOf('\n') + 1;
  const content = bytes.subarray(start);
  if (bytes.toString('utf8', 0, start) !== header(label, content)) return undefined;
  const offsetOf = (position: number): number => content.readUInt32LE(position * NUMBER_BYTES);
  return (position) => content.subarray(offsetOf(position), offsetOf(position + 1));
}
