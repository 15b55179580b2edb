import { CLIENTS } from '../../clients/all.ts';
import { UNSEEN_OWNER_CHECK } from '../../extras/orchestrate/out-of-sight.ts';
import { type Finding, findingsOf } from '../../files/errors.ts';
import { FACTS } from '../../issues/model/client-facts.ts';
import { checksOf } from '../../issues/store/config.ts';
import { NO_CHECK } from '../../setup/doctor/check-faults.ts';
import { diagnose, type Installed, repairAll } from '../../setup/doctor/diagnose.ts';
import { hasHooks } from '../../setup/hook-faults.ts';
import { type Commands, command } from '../command.ts';
import { findingsResult, LIMIT_FLAG } from '../present.ts';

const INSTALLED: Installed = { clients: CLIENTS, extraChecks: [UNSEEN_OWNER_CHECK] };

export const commands: Commands = {
  doctor: command({
    summary: 'Check the store, git and the hooks against each other',
    flags: {
      strict: { help: 'Fail on warnings too' },
      fix: { help: 'Repair what can be repaired without losing anything' },
      ...LIMIT_FLAG,
    },
    example: 'arm doctor --fix',
    run({ ws, flags, json }) {
      let fixed: Finding[] = [];
      const advice: string[] = [];
      const findings = findingsOf(() => {
        if (flags.fix) fixed = repairAll(ws(), INSTALLED);
        if (!checksOf(ws().config).length) advice.push(NO_CHECK);
        if (hasHooks(ws().dirs, FACTS.copilot)) advice.push(FACTS.copilot.trust);
        return diagnose(ws(), INSTALLED);
      });
      const result = findingsResult(findings, { ...flags, json }, { fixed, advice });
      return {
        ...result,
        text: [...fixed.map(({ rule, message }) => `fixed [${rule}] ${message}`), result.text, ...advice].join('\n'),
      };
    },
  }),
};
