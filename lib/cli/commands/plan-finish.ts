import { checksOf } from '../../issues/store/config.ts';
import { requirePlan } from '../../plans/actions/active.ts';
import { closePlan } from '../../plans/actions/close.ts';
import { verifyPlan, withPlanCheck } from '../../plans/actions/run-check.ts';
import { summarizePlan } from '../../plans/model/summary.ts';
import { type Commands, command } from '../command.ts';
import { criteriaToConfirm, shownPlanCheck } from '../present-plan.ts';

export const commands: Commands = {
  'plan close': command({
    summary: 'Complete the last phase and the plan, and put it away',
    args: '[PLAN]',
    flags: {},
    example: 'arm plan close',
    async run(call) {
      const open = requirePlan(call.anyWs(), call.args[0], call.cwd);
      const { plan, folder } = await withPlanCheck(
        call.anyWs(),
        open,
        (ws) => closePlan(ws, open),
        shownPlanCheck(call),
      );
      const kept = folder ? `Its text is kept in ${folder}/` : `It stays in ${plan.file}`;
      return {
        json: { ...summarizePlan(plan), folder },
        text: [`${plan.title} is complete. ${kept}.`, ...criteriaToConfirm(plan)].join('\n'),
      };
    },
  }),

  'plan verify': command({
    summary: "Run the project's check, so that an edit may then complete a phase or the plan",
    args: '[PLAN]',
    flags: {},
    example: 'arm plan verify',
    async run(call) {
      const ws = call.anyWs();
      const plan = requirePlan(ws, call.args[0], call.cwd);
      await verifyPlan(ws, plan, shownPlanCheck(call));
      return {
        json: { file: plan.file, passed: true },
        text: checksOf(ws.config)
          .map((check) => `\`${check}\` passed.`)
          .join('\n'),
      };
    },
  }),
};
