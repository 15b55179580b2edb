import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';

export function writeProgram(r, file, text) {
  r.write(file, text);
  chmodSync(r.path(file), 0o755);
}

/** A commit of a broken issue is refused, and one of the mended issue is made. */
export function assertCommitsAreValidated(r, id = 'V1') {
  r.issue(id, { parent: 'GONE' });
  assert.match(r.sh('git add -A && ! git commit -qm bad 2>&1'), /missing-parent/);
  r.issue(id);
  r.commit();
}

export const doctorRules = (r) => r.json('doctor').findings.map(({ rule }) => rule);

/** The block as version 0.1 wrote it. */
export const releasedBlock = (validate) =>
  `# >>> Armature\n{ test ! -f .armature/.git && git diff --cached --quiet -- .armature .plan; } || ${validate} || exit 1\n# <<< Armature\n`;
