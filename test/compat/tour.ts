// What a release and today's build are asked. A tour uses only what its release has, so it never needs a change.
import { SECOND } from './builds.ts';

const CONTRACT = '--dod "It holds the answer" --acceptance "It is short" --run true';
const AGENT = `--command 'mkdir -p src; echo 42 > src/$ARM_ISSUE.js'`;

/** The commands that the second release added. */
const SECOND_COMMANDS = `
arm create Quick --id Q --source spec --scope src/Q.js ${CONTRACT} --label ui --assignee ana --defer 2020-01-01
arm list --label ui
arm edit Q
git add -A && git commit -qm quick
arm claim Q
arm block Q --reason "Needs a password"
arm reopen Q
arm claim Q
echo 42 > src/Q.js
arm done Q --outcome "Q holds the answer now"
arm show Q
arm reopen Q
arm cancel Q --reason "Not needed"
sed -i.old 's/^check:.*/check: test -d src/' .armature/config.md && rm .armature/config.md.old
arm plan init --goal "Drop the old table" --phase Drop
arm plan approve
arm plan verify
arm plan close
`;

/** Shell lines, run in order in one repository. One that starts with `arm` gets --json, and is compared. */
export const commandTour = (release) =>
  String.raw`
arm --version
arm --help
arm list
arm init --dry-run
arm init
arm worker-init ada
arm worker-init --check
arm claim --next
arm no-such-command
arm completion bash

mkdir -p src docs && echo '# Spec' > docs/spec.md && echo '// FIXME: round the total' > src/old.js
git add -A && git commit -qm files
arm sources add docs/spec.md --id spec --title Spec
arm sources add README.md --id readme --title Readme
arm create Story --id S --type story --source spec
arm create First --id A --parent S --scope src/A.js ${CONTRACT} --run "grep -q 42 src/A.js" --body "- [ ] Write it"
arm create Second --id B --parent S --scope src/B.js --scope src/old.js --scope docs/gone.md ${CONTRACT}
arm create Draft --id D
arm link --source B --dep A
arm link --source A --dep B
arm link --source D --dep A
arm unlink --source D --dep A
arm source-link A --source-id spec
arm accept-citation B D --rationale "Found while testing"
arm scope-rename src/old.js src/new.js
arm scope-delete docs/gone.md
arm amend B --priority high --remove-scope src/new.js
echo More >> docs/spec.md
arm sources verify
arm sources sync
arm sources list
arm sources remove readme
arm ready --explain
arm ready --waves
arm list --group
arm graph
arm board
arm workstreams propose --apply
arm workstreams
git add -A && git commit -qm backlog

arm show NOPE
arm claim A
arm claim A --worker bob
arm heartbeat
arm workers
arm note A --msg "Half way"
arm decision A --topic storage --choice Redis --rationale "It expires keys"
arm decision A --topic storage --choice Memory --rationale "It is enough"
arm render-context A
arm render-context A --dispatch --budget 50
arm restore A
arm verify A
arm transition A --to done
echo 42 > src/A.js
arm tick A 1
arm verify A
arm show A
arm status
arm transition A --to done --outcome "A holds the answer now"
git add -A && git commit -qm 'feat(A): answer'
arm merged A
arm merged A --into work
arm show A
arm claim --next --for bob
arm release B --worker bob --reason "Not today"
arm transition D --to cancelled --reason "Not needed"
arm search answer
arm log
arm export
arm validate
arm doctor
arm audit S
git add -A && git commit -qm tracker

arm goals set "Ship it"
arm goals add "Keep it small"
arm goals
arm orchestrate --dry-run ${AGENT}
arm orchestrate ${AGENT}
arm create Third --id C --scope src/C.js ${CONTRACT}
arm create Fourth --id E --scope src/E.js ${CONTRACT}
arm accept-citation --issue C E
arm orchestrate --command 'arm stop; echo 42 > src/$ARM_ISSUE.js'
arm status
arm resume
arm stop
arm audit S
arm pr S
arm discover
arm triage
arm go --cycles 1 --workers 1 --retries 0 ${AGENT}
arm judge
arm goals clear
arm create Fifth --id F --scope src/F.js ${CONTRACT}
arm worktree F
arm worktree
arm cleanup

arm decompose-apply --example
(arm decompose-apply --example) > ../tree.json
arm decompose-apply --schema
arm decompose-apply --plan ../tree.json --source spec --dry-run
arm decompose-apply --plan ../tree.json --source spec
arm decompose-revert --plan ../tree.json
arm decompose-apply --plan ../tree.json --source spec
arm dag-transition AUTH
echo '{"id":"bd-1","title":"Imported","status":"open","issue_type":"task","priority":1}' > ../issues.jsonl
arm import ../issues.jsonl --from beads
cp .armature/issues/F.md ../ours.md
arm merge-driver .armature/issues/F.md ../ours.md .armature/issues/F.md

arm plan init --goal "Read the new table" --phase Schema --phase Backfill
arm plan add-phase Switch
arm plan rename-phase 3 Cut
arm plan remove-phase 3
arm plan use .plan/overview.md
arm plan approve
arm plan attest
arm plan attest --show
arm plan attest --clear
arm plan decision "Copy in batches" --rationale "Locks"
arm plan error "Lock timeout" --resolution "Smaller batches"
arm plan finding "It pages"
arm plan progress "Wrote the job"
arm plan set awaiting-result --owner CI --checkpoint "It is green"
arm plan status
arm plan set running --next "Add the table"
arm plan resume
arm plan list
arm plan validate
arm plan check README.md --profile full
arm plan check-complete
arm plan todos
arm plan goal
arm plan tick
arm plan advance
arm plan advance
arm plan check-complete
arm plan archive
${release === SECOND ? SECOND_COMMANDS : ''}
printf -- '---\nid: [\n---\n' > .armature/issues/BROKEN.md
arm list
arm validate
rm .armature/issues/BROKEN.md
git add -A && git commit -qm plans && git clone -q --bare . ../remote.git && git remote add origin ../remote.git
arm init --dual-branch --remote origin
arm sync
arm uninstall
`
    .split('\n')
    .filter(Boolean);

/** The functions that the second release added. */
const SECOND_CALLS = `
await call('addDecision', { topic: 'storage', choice: 'Redis', rationale: 'It expires keys' });
await call('listDecisions');
execSync('arm plan init --goal "Read the new table" --phase Schema --phase Backfill && arm plan approve');
await call('readPlan');
await call('checkPlan', '# Plan');
await call('advancePlan');
`;

/** A program that calls every released function, and prints what each returned. */
export const libraryTour = (release) => `
import * as arm from 'armature-md';
import { execSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';

const ws = arm.openWorkspace({ cwd: '.', env: process.env, worker: 'bot' });
const results = {};
const call = async (name, ...args) => (results[name] ??= []).push(await arm[name](ws, ...args));
const task = (id) => ({ id, title: id, dod: 'It exists', scope: [id + '.js'], acceptance: [{ run: 'true' }] });

await call('createIssue', { ...task('A'), body: '- [ ] Write it' });
await call('createIssue', task('B'));
await call('amend', 'B', { priority: 'low' });
await call('link', 'B', 'A');
await call('unlink', 'B', 'A');
await call('ready');
await call('claim', 'B', { ttl: 60000 });
await call('release', 'B', 'Not today');
await call('claimNext');
await call('heartbeat');
await call('addNote', 'A', 'Half way');
await call('checkEdit', 'A', '---\\nid: A\\ntitle: A\\nstatus: done\\n---\\n');
try {
  await arm.transition(ws, 'A', 'done');
} catch (error) {
  const { code, message, fix, findings } = error;
  if (error instanceof arm.ArmError) results.ArmError = { code, message, fix, findings };
}
writeFileSync('A.js', '42');
await call('tick', 'A', '1');
await call('verify', 'A');
await call('show', 'A');
await call('transition', 'A', 'done', { outcome: 'A holds the answer now' });
await call('list');
${release === SECOND ? SECOND_CALLS : ''}writeFileSync('.armature/issues/BROKEN.md', '---\\nid: [\\n---\\n');
await call('validate');
console.log(JSON.stringify(results));
`;
