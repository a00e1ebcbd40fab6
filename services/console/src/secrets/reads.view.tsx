import { api, type Secret, type SecretRead, type SecretRefusal } from '#lib/contracts';
import { EyeOff } from 'lucide-react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { None } from '../ui/facts.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { Person, WorkforceName } from './names.js';
import { named } from './places.js';

const REFUSALS: Record<SecretRefusal, string> = {
  missing: 'There was no such secret',
  not_granted: 'The workforce does not name it',
  not_permitted: 'The starter may not use it',
  deleted: 'It was deleted',
  expired: 'It had expired',
  host_not_allowed: 'The host is not allowed',
  https_required: 'The request was not HTTPS',
  shell_not_allowed: 'The shell is not allowed',
};

const TARGETS: Record<string, string> = { shell: 'For a shell command', masking: 'To mask it in results' };

function Reader({ read: { user_id, workforce_id, execution_id, service, target, ip } }: { read: SecretRead }) {
  const mayOpen = useCan()(api.executions.get);
  const person = user_id && <Person id={user_id} />;
  if (!target) return <RowTitle name={person ?? `The ${service ?? 'secrets'} service`}>{ip && `From ${ip}`}</RowTitle>;
  return (
    <RowTitle name={workforce_id ? <WorkforceName id={workforce_id} /> : 'An agent'}>
      {TARGETS[target] ?? `For ${target}`}
      {execution_id && mayOpen && (
        <>
          , in{' '}
          <Link to={`/executions/${execution_id}`} className="link underline">
            an execution
          </Link>
        </>
      )}
      {person && <>, started by {person}</>}
    </RowTitle>
  );
}

const columnsOf = ({ id }: Secret): Column<SecretRead>[] => [
  { heading: 'Reader', cell: (read) => <Reader read={read} /> },
  {
    heading: 'Outcome',
    cell: ({ refusal, version, secret_id, read_at }) => (
      <div className="flex flex-wrap items-center gap-x-2">
        {refusal && <Badge tone="bad">Refused</Badge>}
        {refusal ? REFUSALS[refusal] : `Read version ${version ?? ''}`}
        {secret_id && secret_id !== id && <None>(another secret of this name)</None>}
        <Time at={read_at} className="basis-full text-muted md:hidden" />
      </div>
    ),
  },
  {
    heading: 'Request',
    minor: true,
    cell: ({ request_id }) =>
      request_id ? <code className="text-xs wrap-anywhere text-muted">{request_id}</code> : <None />,
  },
  { heading: 'When', tight: true, minor: true, cell: ({ read_at }) => <Time at={read_at} className="text-muted" /> },
];

export function Reads({ secret }: { secret: Secret }) {
  const reads = useList(api.secrets.reads, { ...named(secret), order: 'newest' });
  return (
    <ListTable
      label="Reads"
      query={reads}
      columns={columnsOf(secret)}
      keyOf={({ seq }) => String(seq)}
      empty={
        <Empty icon={EyeOff} title="Nobody has read it">
          Each reveal, export and use by an agent is listed here, and so is each use that was refused.
        </Empty>
      }
    />
  );
}
