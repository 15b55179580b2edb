import { hiddenFailureWarnings } from '../../checks/hidden-failure.ts';
import { CLIENTS } from '../../clients/all.ts';
import { claude } from '../../clients/claude.ts';
import { ArmError } from '../../files/errors.ts';
import { gitVersionFault } from '../../git/version.ts';
import { nameWorker } from '../../issues/actions/name-worker.ts';
import { ALL_FACTS, FACTS } from '../../issues/model/client-facts.ts';
import { checksOf, DEFAULT_CONFIG, readConfigText } from '../../issues/store/config.ts';
import { findDirs, hasStore } from '../../issues/store/dirs.ts';
import { assignedIssue, workerIdentity } from '../../issues/store/resolve-actor.ts';
import { rememberHome, requireRoomForStore } from '../../issues/store/store-home.ts';
import { repoOf, type Workspace, workspaceAt } from '../../issues/store/workspace.ts';
import { profileSections } from '../../plans/gate/profiles.ts';
import { shouldAttach } from '../../setup/dual-branch.ts';
import {
  checkAdvice,
  describeSettings,
  type FittedSettings,
  fitSettings,
  leftOutOf,
  stillToSet,
} from '../../setup/fitted-settings.ts';
import { planInit, planUninstall } from '../../setup/install.ts';
import { opsLogAdvice } from '../../setup/ops-logs.ts';
import { ownStatusLineFile } from '../../setup/status-line.ts';
import { type Step, takeSteps } from '../../setup/steps.ts';
import { type Call, type Commands, command, DRY_RUN_FLAG, exclusive, needed, type Result, usage } from '../command.ts';
import { completionScript, SHELLS } from '../completion.ts';
import { idsStartingWith } from '../id-prefixes.ts';
import { askSettings } from '../init-questions.ts';
import { choice, names } from '../values.ts';

function report(steps: Step[], dryRun: boolean, after: string, idle: string): Result {
  if (!dryRun) takeSteps(steps);
  const changes = steps.filter((step) => step.summary).map(({ file, summary }) => ({ file, summary }));
  const lines = changes.map(({ file, summary }) => `${dryRun ? 'would ' : ''}${summary}: ${file}`);
  return {
    json: { changes, dry_run: dryRun },
    text: lines.length ? [...lines, ...(dryRun ? [] : [after])].join('\n') : idle,
  };
}

function statusLineAdvice({ dirs, env }: Workspace): string | undefined {
  const file = ownStatusLineFile(dirs, claude, env);
  return file && `Your own status line, in ${file}, stays. To add ours to it, pipe its input to \`arm status --line\`.`;
}

/** A script that gives no `--yes` gets the template's settings, and is never asked. */
async function chooseSettings(
  { anyWs, world, json }: Omit<Call, 'flags'>,
  yes: boolean,
): Promise<FittedSettings | undefined> {
  const ws = anyWs();
  if (yes) return fitSettings(ws);
  const canAsk = !json && world.isTerminal(0) && world.isTerminal(1);
  if (!canAsk || hasStore(ws.dirs) || shouldAttach(ws)) return undefined;
  return fitSettings(ws, await askSettings(fitSettings(ws), (checks) => leftOutOf(ws, checks)));
}

export const commands: Commands = {
  init: command({
    summary: 'Create the store and install the hooks; safe to run again',
    flags: {
      yes: { help: 'Fit the settings to this repository and allow the harmless commands; your own settings stay' },
      client: {
        value: 'NAME',
        many: true,
        help: 'The client to set up: claude (the default, which also serves copilot), gemini, codex or opencode',
      },
      rules: { help: 'Also write the plan sections as a Claude Code rules file' },
      shared: { help: 'Write hooks that can be committed, with no absolute path' },
      'plan-gate': { value: 'PROFILE', help: 'The sections that a submitted plan needs: full, light or off' },
      'dual-branch': { help: 'Keep the store on a branch of its own, _armature' },
      'single-branch': { help: 'Move it back beside the code, which is the default' },
      remote: { value: 'NAME', help: 'With --dual-branch: share the store through this git remote' },
      'merge-driver': { help: 'Let git merge issue files by field, and the journals of plans' },
      'git-hook': { help: 'Run `arm validate` before each commit' },
      'status-line': { help: "Show the held issue and the plan's phase in Claude Code, unless you have a status line" },
      'agents-md': { help: 'Add a short block to AGENTS.md, for clients that have no hooks here' },
      ...DRY_RUN_FLAG,
    },
    example: 'arm init --yes',
    async run(call) {
      const { anyWs, flags } = call;
      const { shared, remote, 'plan-gate': plan_gate } = flags;
      for (const other of ['dual-branch', 'remote']) exclusive(flags, 'single-branch', other);
      if (plan_gate !== undefined) profileSections(anyWs().config, plan_gate);
      const known = ALL_FACTS.map(({ name }) => name);
      const named = names(flags.client).map((name) => choice(name, '--client', known));
      // Copilot CLI runs Claude Code's hooks.
      const chosen = named.map((name) => (name === FACTS.copilot.name ? claude.name : name));
      const clients = CLIENTS.filter(({ name }) => (chosen.length ? chosen.includes(name) : name === 'claude'));
      if (flags['status-line'] && !clients.includes(claude))
        usage('Only Claude Code gets a status line', 'Add `--client claude`, or leave `--status-line` out.');
      requireRoomForStore(anyWs().dirs);
      const fitted = await chooseSettings(call, flags.yes);
      // A store that is attached to brings its team's settings.
      const attaches = (): boolean => !hasStore(anyWs().dirs) && shouldAttach(anyWs());
      const settings = fitted && !attaches() ? stillToSet(fitted, readConfigText(anyWs().dirs)) : {};
      if (plan_gate) delete settings.plan_gate;
      const choseCheck = Object.keys(settings).length > 0 && !checksOf(anyWs().config).length;
      const aboutCheck = choseCheck ? checkAdvice(anyWs(), settings) : [];
      const steps = planInit(anyWs(), {
        fitted: settings,
        clients,
        rules: flags.rules,
        shared,
        remote,
        settings: { ...(plan_gate && { plan_gate }) },
        mode: (['dual-branch', 'single-branch'] as const).find((mode) => flags[mode]),
        mergeDriver: flags['merge-driver'],
        gitHook: flags['git-hook'],
        allowRules: flags.yes,
        statusLine: flags['status-line'],
        agentsMd: flags['agents-md'],
      });
      const profile = plan_gate ?? anyWs().config.plan_gate;
      const lighter = profile === 'light' ? 'off' : 'light|off';
      const gate =
        profile === 'off' || settings.plan_gate
          ? ''
          : `Plans from plan mode now need the "${profile}" sections; \`arm init --plan-gate ${lighter}\` asks for less.\n`;
      const next = `${gate}Next: start a new agent session. To add an issue, see \`arm create --help\`.`;
      const result = report(steps, flags['dry-run'], next, 'Armature is set up already.');
      if (!flags['dry-run']) rememberHome(anyWs().dirs, call.env);
      const statusLine = flags['status-line'] ? statusLineAdvice(anyWs()) : undefined;
      const servesCopilot =
        named.includes(FACTS.copilot.name) || (clients.includes(claude) && steps.some(({ summary }) => summary));
      const advice = [
        ...clients.map(({ trust }) => trust),
        servesCopilot ? FACTS.copilot.trust : undefined,
        statusLine,
        opsLogAdvice(anyWs().dirs),
        ...aboutCheck,
      ].filter(Boolean);
      const choices = describeSettings(settings).map((line) => `  ${line}`);
      const heading = choices.length ? ['Settings for this repository:'] : [];
      const oldGit = anyWs().dirs.checkout && gitVersionFault(repoOf(anyWs()));
      return {
        warnings: [
          ...(oldGit ? [`${oldGit.message}. ${oldGit.fix}`] : []),
          ...hiddenFailureWarnings([settings.check ?? checksOf(anyWs().config)].flat().map(String)),
        ],
        json: { ...result.json, advice, ...(fitted && { settings }) },
        text: [...heading, ...choices, result.text, ...advice].join('\n'),
      };
    },
  }),

  uninstall: command({
    summary: 'Remove the hooks; your issues and plans stay',
    flags: DRY_RUN_FLAG,
    example: 'arm uninstall',
    run({ cwd, env, flags }) {
      const own = assignedIssue(env);
      if (own && !flags['dry-run']) {
        const fix = `If the hooks are in the way, run \`arm block ${own} --reason TEXT\`.`;
        throw new ArmError('refused', "An orchestrator's worker cannot remove the hooks", fix);
      }
      // It must work with a config.md that cannot be read.
      const steps = planUninstall(workspaceAt(findDirs(cwd), { cwd, env }, DEFAULT_CONFIG), CLIENTS);
      return report(steps, flags['dry-run'], 'Your issues and plans are kept.', 'No hooks are installed.');
    },
  }),

  completion: command({
    summary: 'Print a completion script for bash, zsh or fish',
    args: 'SHELL',
    flags: { ids: { value: 'PREFIX', help: 'Print the IDs that start so instead, as the scripts ask' } },
    example: 'arm completion bash > ~/.arm.bash && echo ". ~/.arm.bash" >> ~/.bashrc',
    async run({ args, flags, cwd, commands }) {
      if (flags.ids !== undefined) {
        const ids = idsStartingWith(findDirs(cwd), flags.ids);
        return { json: { ids }, text: ids.join('\n') };
      }
      const shell = choice(needed(args[0], SHELLS.join('|')), 'completion', SHELLS);
      const script = completionScript(shell, await commands());
      return { json: { script }, text: script };
    },
  }),

  'worker-init': command({
    summary: 'Give this clone a worker name of its own',
    args: '[NAME]',
    flags: { check: { help: 'Only print the name; fail if there is none' } },
    example: 'arm worker-init ada',
    run({ cwd, env, flags, args, worker: named }) {
      if (!flags.check) {
        const { warnings, ...json } = nameWorker(findDirs(cwd), env, args[0] ?? named);
        // Scripts read the name from standard output.
        const moved = json.carried.map((id) => `the claim on ${id} came along, so you hold it`);
        return { json, text: json.worker, warnings: [...moved, ...warnings] };
      }
      const worker = workerIdentity({ dir: cwd, env });
      if (!worker) throw new ArmError('refused', 'This clone has no worker name', 'Run `arm worker-init`.');
      return { json: { worker }, text: worker };
    },
  }),
};
