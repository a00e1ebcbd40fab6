import { ShieldAlert, ShieldCheck } from 'lucide-react';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Copyable } from '../ui/copy.js';
import { Code } from '../ui/facts.js';
import { TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { count, number } from '../ui/format.js';
import { Notice } from '../ui/notice.js';

export function VerifyView() {
  const [soFar, setSoFar] = useState(0);

  /** One call checks only so many records. */
  async function verifyAll(head: string | undefined) {
    let checked = 0;
    for (let after: string | undefined; ;) {
      setSoFar(checked);
      const part = await client.audit.verify({ head, after });
      checked += part.checked;
      if (!part.next) return { ...part, checked, hadHead: Boolean(head) };
      after = part.next;
    }
  }
  const verify = useWork(verifyAll, { inForm: true });
  const result = verify.data;

  return (
    <div className="grid items-start gap-5 lg:grid-cols-[3fr_2fr]">
      <Card title="Check the chain">
        <p className="text-sm text-muted">
          Each record holds the hash of the one before, so one that was altered, removed or inserted shows.
        </p>
        <Form
          mutation={verify}
          onSubmit={(value) => verify.mutate(value('head').trim() || undefined)}
          buttons={
            <Button type="submit" variant="primary" busy={verify.isPending}>
              {verify.isPending && soFar > 0 ? `Checked ${number(soFar)} so far` : 'Verify the log'}
            </Button>
          }
        >
          <TextField name="head" label="A head that you saved" optional mono placeholder="812:9f2c…" />
        </Form>
        {result?.fault && (
          <Notice
            tone={result.fault.kind === 'expired' ? 'warn' : 'bad'}
            icon={ShieldAlert}
            role="alert"
            title={result.fault.kind === 'expired' ? 'That head is too old to check.' : 'The log does not verify.'}
          >
            {result.fault.message}
          </Notice>
        )}
        {result?.intact && (
          <>
            <Notice tone="good" icon={ShieldCheck} role="status" title="The log is intact.">
              Checked {count(result.checked, 'record')}
              {result.hadHead && ', and the head that you saved'}.
            </Notice>
            <div>
              <p className="mb-1.5 text-sm font-medium">Its head, to save</p>
              <Copyable label="Head" value={`${result.head.seq}:${result.head.hash}`} />
            </div>
          </>
        )}
      </Card>
      <Card title="Keep heads outside Retinue">
        <p className="text-sm text-muted">
          Whoever controls the database can rewrite a log together with its hashes. Only a head that you saved earlier
          catches that.
        </p>
        <p className="text-sm text-muted">
          This page believes the server. To check for yourself, export the log as JSON without filters, and run:
        </p>
        <Code value="retinue audit verify audit-*.json" />
      </Card>
    </div>
  );
}
