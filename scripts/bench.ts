// Times whole processes side by side, and prints ratios of medians. `npm run bench -- NAME...` picks suites.

import { cpus } from 'node:os';
import { dailySuite } from './bench/daily.ts';
import { orchestrateSuite } from './bench/orchestrate.ts';
import { readingSuite } from './bench/reading.ts';
import { scaleSuite } from './bench/scale.ts';
import { storeSuite } from './bench/store.ts';
import { teamSuite } from './bench/team.ts';
import { watchSuite } from './bench/watch.ts';

const SUITES: Record<string, () => void | Promise<void>> = {
  daily: dailySuite,
  watch: watchSuite,
  store: storeSuite,
  scale: scaleSuite,
  reading: readingSuite,
  orchestrate: orchestrateSuite,
  team: teamSuite,
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !(name in SUITES));
if (unknown) throw new Error(`There is no suite "${unknown}". Use: ${Object.keys(SUITES).join(', ')}.`);

console.log(`Node ${process.version}, ${process.platform} ${process.arch}, ${cpus().length} x ${cpus()[0]?.model}`);
for (const [name, suite] of Object.entries(SUITES)) {
  if (wanted.length && !wanted.includes(name)) continue;
  console.log(`\n## ${name}\n`);
  await suite();
}
