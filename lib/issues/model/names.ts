/** `Ana`, `ana` and `@ana` are one label or person, and have one key. */
export function nameKey(name: string): string {
  return name.trim().replace(/^@/, '').normalize('NFC').toLowerCase();
}
