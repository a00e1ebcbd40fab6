import type { Receipt } from '#lib/contracts';
import { Person } from '../executions/person.js';
import { OUTCOMES } from '../timeline/outcomes.js';
import { Avatar } from '../ui/avatar.js';
import { Badge } from '../ui/badge.js';
import { Code, None } from '../ui/facts.js';
import { Fold } from '../ui/fold.js';
import { number, words } from '../ui/format.js';
import type { Column } from '../ui/table.js';

type Columns<Part extends 'agents' | 'model_calls' | 'tool_calls' | 'approvals' | 'denials' | 'secrets_used'> = Column<
  Receipt[Part][number]
>[];

const STEP: Column<{ seq: number; agent: string | null }>[] = [
  { heading: 'Step', cell: ({ seq }) => <span className="text-muted tabular-nums">{seq}</span> },
  { heading: 'Agent', cell: ({ agent }) => agent },
];

const SPENT: Column<{ input_tokens: number; output_tokens: number; credits: number }>[] = [
  { heading: 'Tokens in', numeric: true, minor: true, cell: (row) => number(row.input_tokens) },
  { heading: 'Tokens out', numeric: true, minor: true, cell: (row) => number(row.output_tokens) },
  { heading: 'Credits', numeric: true, cell: (row) => <span className="font-medium">{number(row.credits)}</span> },
];

export const agentColumns = (total: number): Columns<'agents'> => [
  {
    heading: 'Agent',
    cell: ({ agent }) => (
      <span className="flex items-center gap-2 font-medium">
        <Avatar name={agent} />
        {agent}
      </span>
    ),
  },
  {
    heading: 'Share',
    minor: true,
    cell: ({ credits }) => {
      const percent = total > 0 ? Math.round((100 * credits) / total) : 0;
      return (
        <span className="flex items-center gap-2 text-xs text-muted tabular-nums">
          <span className="h-1.5 w-28 overflow-clip rounded-full bg-line">
            <span className="block h-full rounded-full bg-accent" style={{ width: `${percent}%` }} />
          </span>
          {percent}%
        </span>
      );
    },
  },
  { heading: 'Calls', numeric: true, cell: (row) => number(row.model_calls) },
  ...SPENT,
];

export const MODEL_CALLS: Columns<'model_calls'> = [
  ...STEP,
  {
    heading: 'Model',
    cell: ({ model, kind, outcome, estimated }) => (
      <span className="flex items-center gap-2 whitespace-nowrap">
        <code>{model}</code>
        {kind !== 'text' && <Badge>{words(kind)}</Badge>}
        {outcome === 'failed' && <Badge tone="bad">Failed</Badge>}
        {outcome === 'in_flight' && <Badge tone="accent">In flight</Badge>}
        {estimated && <Badge>Estimated</Badge>}
      </span>
    ),
  },
  {
    heading: 'Provider',
    minor: true,
    cell: ({ provider, secret_version, call_id }) => (
      <span title={`In the ledger: ${call_id}`} className="text-muted">
        {provider}
        {secret_version !== null && `, key v${secret_version}`}
      </span>
    ),
  },
  ...SPENT,
];

export const TOOL_CALLS: Columns<'tool_calls'> = [
  ...STEP,
  { heading: 'Tool', cell: ({ name }) => <code>{name}</code> },
  {
    heading: 'Outcome',
    cell: ({ is_error, outcome, resolution }) => (
      <span className="flex flex-wrap items-center gap-x-2">
        {outcome === 'unknown' ? (
          <Badge tone="warn">Unknown</Badge>
        ) : is_error ? (
          <Badge tone="bad">Failed</Badge>
        ) : (
          'Done'
        )}
        {resolution && (
          <span className="wrap-anywhere text-muted">
            <Person id={resolution.by} /> said: {resolution.outcome && `${OUTCOMES[resolution.outcome]}. `}
            {resolution.note}
          </span>
        )}
      </span>
    ),
  },
];

export const APPROVALS: Columns<'approvals'> = [
  ...STEP,
  {
    heading: 'Call',
    cell: (row) => (
      <Fold summary={<code className="text-ink">{row.name}</code>}>
        <Code value={row.arguments} />
      </Fold>
    ),
  },
  {
    heading: 'Decision',
    cell: ({ decision }) =>
      decision ? <Badge tone={decision === 'approved' ? 'good' : 'bad'}>{words(decision)}</Badge> : <None>None</None>,
  },
  { heading: 'By', cell: ({ by }) => by && <Person id={by} /> },
  { heading: 'Reason', cell: ({ reason }) => reason },
];

export const DENIALS: Columns<'denials'> = [
  ...STEP,
  { heading: 'Action', cell: ({ action }) => <code>{action}</code> },
  { heading: 'Reason', cell: ({ reason }) => reason },
];

export const SECRETS: Columns<'secrets_used'> = [
  {
    heading: 'Secret',
    cell: ({ name }) => (
      <span className="flex flex-wrap items-center gap-x-2 gap-y-1">
        <code className="wrap-anywhere">{name}</code>
        {name.startsWith('provider/') && <Badge>A provider's API key</Badge>}
      </span>
    ),
  },
  { heading: 'Version', numeric: true, cell: ({ version }) => version },
];
