/** Reads answers a line at a time from standard input. `ask` gives undefined once the input has ended. */
export async function openPrompt(): Promise<{ ask(question: string): Promise<string | undefined>; close(): void }> {
  const reader = (await import('node:readline')).createInterface({ input: process.stdin, terminal: false });
  const lines = reader[Symbol.asyncIterator]();
  return {
    async ask(question) {
      process.stderr.write(`${question} `);
      const { value, done } = await lines.next();
      // Ctrl-D leaves the cursor behind the question.
      if (done) process.stderr.write('\n');
      return value?.trim();
    },
    close: () => reader.close(),
  };
}
