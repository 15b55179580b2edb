import { PRIORITIES } from '../issues/model/issue.ts';
import type { QueueFilter } from '../issues/model/issue-index.ts';
import { type Call, usage } from './command.ts';
import { choice, names } from './values.ts';

/** What `list`, `ready` and `claim --next` narrow their issues by. */
export const FILTER_FLAGS = {
  parent: { value: 'ID', help: 'Only what is under this issue' },
  label: { value: 'NAME', many: true, help: 'Only issues with this label; with several, all of them' },
  assignee: { value: 'NAME', help: 'Only issues assigned to this name; "" for those with nobody' },
  priority: { value: 'LEVEL', many: true, help: `Only this priority: ${PRIORITIES.join(', ')}` },
} as const;

export function queueFilter(flags: Call<typeof FILTER_FLAGS>['flags']): QueueFilter {
  return {
    parent: flags.parent,
    labels: labelNames(flags.label, '--label'),
    assignee: flags.assignee,
    priority: names(flags.priority).map((each) => choice(each, '--priority', PRIORITIES)),
  };
}

/** An empty value is refused, since it is most often a shell variable that was not set. */
export function labelNames(values: string[], flag: string): string[] {
  if (values.some((value) => !names([value]).length)) usage(`${flag} needs a name`, `Write \`${flag} NAME\`.`);
  return names(values);
}
