// biome-ignore format: a list of words
const COLOURS = ['amber', 'azure', 'beige', 'blue', 'bronze', 'coral', 'cyan', 'gold', 'green', 'grey', 'indigo', 'ivory', 'jade', 'lilac', 'olive', 'ruby'];
// biome-ignore format: a list of words
const ANIMALS = ['badger', 'crane', 'deer', 'finch', 'fox', 'gecko', 'hare', 'heron', 'lynx', 'moth', 'newt', 'otter', 'owl', 'seal', 'swan', 'wren'];

/** `0b0e4a9c-52d1-4c6e-9f3a-7d21c8e5b640` */
const UUID = /\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b/gi;

/** FNV-1a, since a hook's fast path does not load `node:crypto`. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (const character of text) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  return hash >>> 0;
}

/** The whole ID counts: some clients begin theirs with the time, so two sessions can share a long prefix. */
function sessionName(id: string): string {
  const digits = hashOf(id.toLowerCase()).toString(16).padStart(8, '0');
  const pick = (words: string[], at: number): string | undefined => words[Number.parseInt(digits.charAt(at), 16)];
  return `${pick(COLOURS, 0)}-${pick(ANIMALS, 1)}-${digits.slice(-4)}`;
}

/** Shows each session's ID as a name such as `amber-otter-3f2a`, the same in every clone. Files and JSON keep the ID. */
export function readableName(worker: string): string {
  return worker.replace(UUID, sessionName);
}
