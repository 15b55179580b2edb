import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as wait } from 'node:timers/promises';
import { type Call, type Commands, command, ISSUE_FLAG, optionalIssue, wholeNumber } from '../../cli/command.ts';
import { brokenWarnings } from '../../cli/present.ts';
import { ArmError } from '../../files/errors.ts';
import { load } from '../../files/packages.ts';
import { writeText } from '../../files/write.ts';
import { getIssue, treeOf } from '../../issues/model/issue-index.ts';
import { runPath } from '../../issues/store/dirs.ts';
import { loadStore } from '../../issues/store/load-issues.ts';
import { boardData } from './data.ts';
import { boardHtml } from './html.ts';
import { mermaid } from './mermaid.ts';

function openInBrowser(path: string, { env, say }: Pick<Call, 'env' | 'say'>): void {
  const program =
    env.BROWSER ?? ({ darwin: 'open', win32: 'explorer' } as Record<string, string>)[process.platform] ?? 'xdg-open';
  const child = load('node:child_process').spawn(program, [path], { env, detached: true, stdio: 'ignore' });
  child.on('error', () => say(`${program} could not be started: open the file yourself, or set BROWSER.`)).unref();
}

export const commands: Commands = {
  board: command({
    summary: 'Write the board as one HTML file that needs no server',
    flags: {
      out: { value: 'FILE', help: 'Where; .armature/run/board.html by default' },
      open: { help: 'Open it in a browser' },
      watch: { help: 'Keep it up to date until Ctrl-C' },
    },
    example: 'arm board --open',
    async run(call) {
      const { flags } = call;
      const ws = call.ws();
      const path = flags.out ? resolve(call.cwd, flags.out) : runPath(ws.dirs, 'board.html');
      if (existsSync(path) && !/\.html?$/i.test(path))
        throw new ArmError('usage', `${path} exists and is no HTML file`, 'Give --out a name that ends in .html.');
      let last = '';
      const write = (live: boolean): void => {
        const data = boardData(ws, live);
        const content = JSON.stringify({ ...data, written: '' });
        if (content !== last) writeText(path, boardHtml(data));
        last = content;
      };
      const signal = flags.watch ? call.signal() : undefined;
      write(flags.watch);
      if (flags.open) openInBrowser(path, call);
      if (signal) call.say(`Watching. Ctrl-C ends it: ${path}`);
      // Polling needs no watcher limits, and works on every file system. A large store is polled less often.
      for (let took = 0; signal && !signal.aborted; ) {
        await wait(Math.max(1000, took * 10), undefined, { signal }).catch(() => {});
        const began = Date.now();
        write(!signal.aborted);
        took = Date.now() - began;
      }
      return { json: { path }, text: `Wrote ${path}` };
    },
  }),

  graph: command({
    summary: 'Print the dependency graph as Mermaid, for a pull request',
    args: '[ROOT]',
    flags: { ...ISSUE_FLAG, limit: { value: 'N', help: 'The most issues to draw: 200 by default, 0 for all' } },
    example: 'arm graph AUTH',
    run(call) {
      const store = loadStore(call.ws().dirs);
      const root = optionalIssue(call);
      const all = root === undefined ? store.issues : treeOf(store, getIssue(store, root));
      const issues = all.slice(0, wholeNumber(call.flags.limit, '--limit', 200) || all.length);
      const cut =
        issues.length < all.length
          ? [`${all.length - issues.length} more left out; name a root, or give --limit 0`]
          : [];
      const text = mermaid(store, issues);
      return { json: { mermaid: text }, text, warnings: [...cut, ...brokenWarnings(store)] };
    },
  }),
};
