// A fixed script for the example team. It reads only which turn it is, and understands nothing.

export interface Turn {
  /** The first user message. */
  task: string;
  tools: string[];
  /** The results of the agent's tool calls so far. */
  results: string[];
}

export type Line = { text: string } | { text?: string; tool: string; input: object };

const NOTICE = '> Rehearsal: a script wrote this, not a model, and it is the same for any objective.';

const NOTES = `${NOTICE}

# Notes on rotating signing keys

- A key that never changes gives a thief as long as they like.
- Verifiers cache keys, so a new key must be published before it signs.
- Tokens outlive the switch, so the old key must verify until the last one expires.
- A rotation that has never been practised tends to fail when it is urgent.
`;

const BRIEF = `# Rotating signing keys

${NOTICE}

**Why.** Rotation bounds how long a stolen key is useful, and keeps the procedure in working order for the day it is urgent.

**How.**

1. **Publish** the new key, and wait until every verifier's cache has it.
2. **Sign** with the new key. The old one only verifies.
3. **Retire** the old key once the last token it signed has expired.

Done in that order, nobody is signed out.
`;

function plan(task: string): Line {
  const team = [...task.slice(task.lastIndexOf('## Team')).matchAll(/^- (.+?) \(tools: ([^)]*)\):/gm)];
  const writers = team.filter(([, , tools]) => /write_file|all/.test(tools ?? ''));
  const [researcher, writer = researcher] = (writers.length > 0 ? writers : team).map(([, name]) => name);
  return {
    tool: 'submit_plan',
    input: {
      strategy: 'Rehearsal: gather the facts as notes, then write the brief from them.',
      subtasks: [
        {
          id: 'notes',
          agent: researcher,
          title: 'Gather the facts',
          instructions: 'Save the facts as notes.md.',
          depends_on: [],
        },
        {
          id: 'brief',
          agent: writer,
          title: 'Write the brief',
          instructions: 'Read notes.md, and save the brief as brief.md.',
          depends_on: ['notes'],
        },
      ],
    },
  };
}

const RESEARCH: Line[] = [
  { text: 'I will set down the facts first.', tool: 'write_file', input: { path: 'notes.md', content: NOTES } },
  { tool: 'complete_subtask', input: { result: 'Four facts about rotation are in notes.md.' } },
];

const WRITING: Line[] = [
  { text: 'Let me read the notes.', tool: 'read_file', input: { path: 'notes.md' } },
  { text: 'That is enough for one page.', tool: 'write_file', input: { path: 'brief.md', content: BRIEF } },
  { tool: 'complete_subtask', input: { result: 'The brief is saved as brief.md.' } },
];

const BACKLOG: Line[] = [
  { tool: 'create_task', input: { title: 'Rehearsal: write a brief on rotating signing keys', description: NOTICE } },
  { tool: 'complete_subtask', input: { result: `${NOTICE}\n\nOne task is on the board.` } },
];

function work({ task, tools, results }: Turn): Line {
  const lines = task.includes('## Your subtask: Gather the facts') ? RESEARCH : WRITING;
  const isErrand = task.includes('## Your subtask: The objective');
  const line = (isErrand ? BACKLOG : lines)[results.length];
  const isPossible = line && 'tool' in line && tools.includes(line.tool);
  return isPossible
    ? line
    : { tool: 'report_blocked', input: { reason: 'The rehearsal needs agents that have read_file and write_file.' } };
}

export function nextLine(turn: Turn): Line {
  const { task, tools } = turn;
  if (tools.includes('submit_plan')) return plan(task);
  if (tools.includes('complete_subtask')) return work(turn);
  if (tools.includes('ask_human')) return { text: `${NOTICE}\n\nConnect a provider, and its model will answer here.` };
  if (tools.includes('submit_review')) return { tool: 'submit_review', input: { passed: true, issues: [] } };
  if (task.includes("## The team's results"))
    return { text: `${BRIEF}\nThe brief is in the workspace as \`brief.md\`.` };
  return { text: 'AGREE' };
}
