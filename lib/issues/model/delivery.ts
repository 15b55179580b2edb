// How an issue records the files that it delivered.

export function deliveryLine(path: string, content: string): string {
  return `${content.slice(0, 12)} ${path}`;
}
