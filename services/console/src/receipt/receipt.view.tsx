import { api, type Receipt } from '#lib/contracts';
import { Download, FileBadge } from 'lucide-react';
import { useState } from 'react';
import { useAct } from '../api/actions.js';
import { useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { number, words } from '../ui/format.js';
import { Labels } from '../ui/labels.js';
import { saveFile } from '../ui/save-file.js';
import { Loaded } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { agentColumns, APPROVALS, DENIALS, MODEL_CALLS, SECRETS, TOOL_CALLS } from './receipt.columns.js';

const FIRST_ROWS = 20;
const MORE_ROWS = 200;

export default function ReceiptView({ executionId: id }: { executionId: string }) {
  return (
    <Loaded query={useRead(api.executions.receipt, { id })}>
      {(receipt) => (
        <>
          <Totals receipt={receipt} />
          <Part title="Cost by agent" columns={agentColumns(receipt.credits_charged)} rows={receipt.agents} />
          <Part title="Approvals" columns={APPROVALS} rows={receipt.approvals} />
          <Part title="Denials" columns={DENIALS} rows={receipt.denials} />
          <Part title="Secrets used" columns={SECRETS} rows={receipt.secrets_used} />
          <Part title="Model calls" columns={MODEL_CALLS} rows={receipt.model_calls} />
          <Part title="Tool calls" columns={TOOL_CALLS} rows={receipt.tool_calls} />
        </>
      )}
    </Loaded>
  );
}

function Totals({ receipt }: { receipt: Receipt }) {
  const { execution_id: id, started_by } = receipt;
  const sign = useAct(api.executions.signedReceipt, {
    onSuccess: ({ jws }) => saveFile({ filename: `receipt-${id}.jws`, content: jws }),
  });
  const totals = {
    'Credits charged': receipt.credits_charged,
    'Tokens in': receipt.input_tokens,
    'Tokens out': receipt.output_tokens,
    Denials: receipt.denials.length,
  };
  return (
    <Card title="Receipt" aside={<Labels labels={receipt.labels} />}>
      <dl className="grid grid-cols-2 gap-4 sm:grid-cols-4">
        {Object.entries(totals).map(([name, value]) => (
          <div key={name}>
            <dt className="text-xs text-muted">{name}</dt>
            <dd className="text-xl font-semibold tracking-tight tabular-nums">{number(value)}</dd>
          </div>
        ))}
      </dl>
      <Facts
        facts={[
          ['Started by', started_by.email],
          started_by.actor && ['Acting for them', started_by.actor.email],
          [
            'Credential',
            <>
              {words(started_by.credential_kind)} <code className="text-xs text-muted">{started_by.credential_id}</code>
            </>,
          ],
        ]}
      />
      <div className="flex flex-wrap items-center gap-2 border-t pt-4">
        <p className="grow basis-64 text-sm text-muted">
          Anyone can verify the signed receipt with{' '}
          <a href="/signing-keys/orchestrator/jwks.json" target="_blank" rel="noreferrer" className="link underline">
            the public keys
          </a>
          .
        </p>
        <Button
          icon={Download}
          onClick={() => saveFile({ filename: `receipt-${id}.json`, content: JSON.stringify(receipt, null, 2) })}
        >
          Download JSON
        </Button>
        <Button icon={FileBadge} busy={sign.isPending} onClick={() => sign.mutate({ id })}>
          Download signed
        </Button>
      </div>
    </Card>
  );
}

function Part<Row>({ title, columns, rows }: { title: string; columns: Column<Row>[]; rows: Row[] }) {
  const [most, setMost] = useState(FIRST_ROWS);
  if (rows.length === 0) return null;
  return (
    <Card title={title} aside={rows.length > most && `${number(most)} of ${number(rows.length)}`} flush>
      <Table label={title} columns={columns} rows={rows.slice(0, most)} />
      {rows.length > most && (
        <div className="border-t p-1.5 text-center">
          <Button variant="quiet" onClick={() => setMost(most + MORE_ROWS)}>
            Show more
          </Button>
        </div>
      )}
    </Card>
  );
}
