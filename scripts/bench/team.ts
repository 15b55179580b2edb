import { join } from 'node:path';
import { runCommand } from '../../lib/files/run-command.ts';
import { writeFile } from '../scratch.ts';
import { header, inRepository, row } from './measure.ts';

const CLAIMS = 48;

/** Clones of one bare remote on this disk claim issues as fast as they can. */
export async function teamSuite(): Promise<void> {
  header('clones', 'claims a second', 'against one clone');
  let alone = 0;
  for (const clones of [1, 2, 4, 8]) {
    await inRepository(async ({ root, env, run }) => {
      run(
        'git clone -q --bare . ../remote.git && git remote add origin ../remote.git && arm init --dual-branch --remote origin',
      );
      for (let n = 0; n < CLAIMS; n++)
        writeFile(
          join(root, `.armature/issues/T${n}.md`),
          `---\ntitle: T\nscope: [${n}.txt]\ndod: It is there.\nacceptance: [It is]\n---\n`,
        );
      run('arm sync');
      const folders = Array.from({ length: clones }, (_, n) => join(root, `../clone${n}`));
      for (const folder of folders) run(`git clone -q ../remote.git '${folder}' && cd '${folder}' && arm init`);
      const start = performance.now();
      const runs = await Promise.all(
        folders.map((cwd) => runCommand('while arm claim --next; do :; done', { cwd, env, timeout: 600_000 })),
      );
      const rate = CLAIMS / ((performance.now() - start) / 1000);
      const won = runs.flatMap(({ stdout }) => stdout.match(/^Claimed/gm) ?? []).length;
      if (won !== CLAIMS) throw new Error(`${won} claims were made on ${CLAIMS} issues`);
      alone ||= rate;
      row(clones, rate.toFixed(1), (rate / alone).toFixed(2));
    });
  }
}
