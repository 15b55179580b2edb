import type { FileEdit, Tool } from '../guard/events.ts';
import type { ToolNames } from '../issues/model/client-facts.ts';
import { objectAt, type Payload, textAt } from './payload.ts';

/** How a client's edit tool replaces a text. */
export type Replace = (from: string, to: string, input: Payload) => FileEdit['apply'];

/** A call of the client's write or edit tool. Undefined for any other. */
export function readFileTool({ write, edit }: ToolNames, payload: Payload, replace: Replace): Tool | undefined {
  const input = objectAt(payload, 'tool_input');
  const tool = [write, edit].find((each) => each && each.name === payload.tool_name);
  const path = tool && textAt(input, tool.path);
  if (!path) return undefined;
  const apply =
    'text' in tool
      ? () => textAt(input, tool.text)?.replace(/^\uFEFF/, '')
      : replace(textAt(input, tool.from) ?? '', textAt(input, tool.to) ?? '', input);
  return { kind: 'edit', edits: [{ path, apply }] };
}
