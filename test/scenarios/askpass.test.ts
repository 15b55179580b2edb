import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { test } from 'node:test';
import { script, team } from '../support/team.ts';

test("the program in GIT_ASKPASS or core.askPass gives the password, and a desktop's dialog is not opened", async (t) => {
  const passwords = [];
  const server = createServer(({ headers }, response) => {
    if (headers.authorization) passwords.push(atob(headers.authorization.split(' ')[1]));
    response.writeHead(401, { 'www-authenticate': 'Basic realm=shop' }).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  const [a] = team(1);
  a.sh(`git remote set-url origin http://127.0.0.1:${server.address().port}/shop.git`);
  for (const name of ['dialog', 'editor', 'setting']) script(a, `../${name}`, `#!/bin/sh\necho ${name}\n`);
  await a.with({ SSH_ASKPASS: a.path('../dialog') }).start('sync');
  await a.with({ GIT_ASKPASS: a.path('../editor') }).start('sync');
  a.sh(`git config core.askPass '${a.path('../setting')}'`);
  await a.start('sync');
  assert.deepEqual([...new Set(passwords)], ['editor:editor', 'setting:setting']);
});
