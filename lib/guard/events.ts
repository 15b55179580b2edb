/** A tool's change to one file. */
export interface FileEdit {
  path: string;
  /** The text that the tool will leave, given the text now. Undefined when the edit does not apply. */
  apply?(current: string | undefined): string | undefined;
  deletes?: boolean;
  /** Afterwards: the text that the tool replaced, if the client says. */
  original?: string;
}

export type Tool =
  | { kind: 'edit'; edits: FileEdit[] }
  | { kind: 'shell'; command: string; output?: string; inBackground?: boolean }
  /** Submits a plan for the person's approval. */
  | { kind: 'plan'; text?: string }
  /** Reads the web or an image. */
  | { kind: 'research' }
  /** `mayWrite` marks a tool that can change any file, as an MCP server's can. */
  | { kind: 'other'; mayWrite?: boolean };

interface Origin {
  session?: string;
  /** A subagent of the session. */
  agent?: string;
  cwd: string;
  /** Whether the client is in its plan mode, if it says. */
  planning?: boolean;
}

/** What an agent does, in terms that belong to no client. */
export type AgentEvent = Origin &
  (
    | { kind: 'start'; source: string }
    /** `beganWithPlan` looks up whether the client opened this conversation with a plan that the person approved. */
    | { kind: 'prompt'; text: string; fromPerson: boolean; scheduled?: boolean; beganWithPlan?: () => boolean }
    | { kind: 'before'; tool: Tool }
    /** `took` is in milliseconds, if the client says. */
    | { kind: 'after'; tool: Tool; failure?: string; took?: number }
    /** `wakeUps` are the scheduled prompts. One that ends in `…` is only the beginning. */
    | { kind: 'stop'; lastMessage: string; waiting: boolean; hasTeammates?: boolean; wakeUps?: string[] }
    | { kind: 'compact' }
  );

/** There is no way to allow: that would skip the person's own permission prompt. */
export interface Answer {
  /** Refuses a tool call, or holds a stop, with the reason for the model. */
  refuse?: string;
  /** Leaves a tool call to the person. */
  ask?: string;
  /** For the model. */
  context?: string;
  /** For the person. */
  notice?: string;
}

export function combine(...answers: (Answer | undefined)[]): Answer {
  const all = (key: keyof Answer): string | undefined =>
    answers.flatMap((answer) => answer?.[key] || []).join('\n\n') || undefined;
  return { refuse: all('refuse'), ask: all('ask'), context: all('context'), notice: all('notice') };
}

/** A reason to keep an agent working. */
export interface SendBack {
  /** Names the claim or plan for as long as it lasts. A later claim on the same issue has another. */
  key: string;
  /** What stays unfinished, and why, in one sentence. */
  summary: string;
  /** The first hold of a turn. A repeat is the summary and the next step. */
  text: string;
  nextStep: string;
  /** Changes when the agent makes progress. */
  progress: string;
}

/** A sentence or two for the person. */
export interface Fact {
  /** What it is about. A topic comes up again only with another text. */
  topic: string;
  text: string;
  /** Other topics that the text settles, such as each weakened test that it names. */
  covers?: string[];
}
