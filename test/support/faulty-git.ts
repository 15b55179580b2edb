// A stand-in for git that spoils one call, and a way to start from the same folder again and again.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { script } from './team.ts';

const FAULTS = ['before', 'after', 'short'];

/** The same fault for the same seed, command and call, whichever others run. */
export const faultFor = (seed, name, nth) =>
  FAULTS[createHash('sha256').update(`${seed} ${name} ${nth}`).digest().readUInt32BE() % FAULTS.length];

/** A healthy call costs shell built-ins only. An answer too small to cut fails as `after` does. */
const standIn = (git) => `#!/bin/sh
read count < "$HOME/count"
count=$((count + 1))
echo $count > "$HOME/count"
test $count = $FAULT_AT || exec ${git} "$@"
echo "git $*" > "$HOME/spoiled"
test $FAULT = before || { ${git} "$@" > "$HOME/answer"; code=$?; }
if test $FAULT = short; then
  size=$(($(wc -c < "$HOME/answer") / 2))
  while test $size -gt 0 && test -z "$(head -c $size "$HOME/answer" | tail -c 1 | tr -d '\\000')"; do
    size=$((size - 1))
  done
  test $size = 0 || { head -c $size "$HOME/answer"; exit $code; }
fi
echo 'fatal: injected fault' >&2
exit 128
`;

/** Saves the whole sandbox of `r`, remote and clones too. Each `run` starts from that state, at the same path. */
export function faultyGit(r, saved) {
  const home = r.env.HOME;
  const sandbox = join(home, '..');
  script(r, join(home, 'faulty/git'), standIn(r.sh('command -v git')));
  r.write(join(home, 'count'), '0\n');
  r.write(join(home, 'spoiled'), '');
  r.sh(`cp -a '${sandbox}/.' '${saved}'`);
  return (args, nth = 0, fault = 'before') => {
    r.in(sandbox).sh(`rm -rf ./* && cp -a '${saved}/.' .`);
    const faulty = r.with({ PATH: `${home}/faulty:${r.env.PATH}`, FAULT_AT: String(nth), FAULT: fault });
    const result = faulty.arm(...args);
    return { ...result, calls: Number(r.read(join(home, 'count'))), spoiled: r.read(join(home, 'spoiled')).trim() };
  };
}
