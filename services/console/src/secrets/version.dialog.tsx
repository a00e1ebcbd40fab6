import { api, type Secret, type SecretFormat } from '#lib/contracts';
import { Eye, TriangleAlert } from 'lucide-react';
import { useState } from 'react';
import { useAct, useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { Button } from '../ui/button.js';
import { Checkbox } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { momentIn } from '../ui/values.js';
import { pairsOf } from './pairs.js';
import { named } from './places.js';
import { DestinationFields, destinationsIn, ExpiryField } from './settings.fields.js';
import { ValueFields, valueIn } from './value.fields.js';

interface VersionDialogProps {
  /** As it is now, which may be later than when the dialog opened. */
  secret: Secret;
  format?: SecretFormat;
  mayReveal: boolean;
  onClose(): void;
}

const destinationsOf = ({ allowed_hosts, allow_in_shell }: Secret): string =>
  [...allowed_hosts, ...(allow_in_shell ? ['the shell'] : [])].join(', ') || 'nowhere';

const hasReturns = ({ value, format }: { value: string; format?: string }): boolean =>
  String((format === 'json' && pairsOf(value)) || value).includes('\r');

export function VersionDialog({ secret, format, mayReveal, onClose }: VersionDialogProps) {
  const [opened] = useState(secret);
  const isOvertaken = secret.version !== opened.version;
  const isRebound = destinationsOf(secret) !== destinationsOf(opened);
  const current = useAct(api.secrets.reveal, { inForm: true });
  // The hosts go with the value, so that it is bound to those that its writer saw.
  const store = useWork(
    (value: Values) =>
      client.secrets.put({
        ...named(secret),
        ...valueIn(value),
        ...destinationsIn(value),
        expires_at: momentIn(value('expires_at')),
        cas: Number(value('over') || opened.version),
      }),
    {
      also: [api.secrets.put, api.rotators.list],
      inForm: true,
      done: ({ version }) => `Version ${version} stored.`,
      onSuccess: onClose,
    },
  );
  const start = mayReveal && !current.data && (
    <Button variant="quiet" icon={Eye} busy={current.isPending} onClick={() => current.mutate(named(secret))}>
      Start from the current value (a recorded read)
    </Button>
  );
  return (
    <FormDialog
      title={`New version of ${secret.name}`}
      description="It is used from the moment that it is stored."
      submit="Store"
      mutation={store}
      onSubmit={store.mutate}
      onClose={onClose}
    >
      <ErrorNotice error={current.error} />
      {current.data && hasReturns(current.data) && (
        <Notice tone="warn" icon={TriangleAlert} title="The value has carriage returns.">
          A browser stores each as a line feed. To keep them, write through the API.
        </Notice>
      )}
      <ValueFields
        key={current.data?.version}
        format={current.data ? current.data.format : format}
        initial={current.data?.value}
        aside={start}
      />
      <DestinationFields secret={opened} />
      <ExpiryField
        hint={opened.expires_at && 'The current version has an expiry. This one gets none unless you give it one.'}
      />
      {isRebound && !store.isSuccess && (
        <Checkbox
          key={destinationsOf(secret)}
          required
          label="Use the hosts and the shell setting above"
          hint={`Someone has changed them meanwhile. The secret now goes to: ${destinationsOf(secret)}.`}
        />
      )}
      {isOvertaken && !store.isSuccess && (
        <>
          <Notice
            tone="warn"
            icon={TriangleAlert}
            role="status"
            title={`Version ${secret.version} was stored while you were writing.`}
          >
            Yours is not stored yet.
          </Notice>
          <Checkbox
            key={secret.version}
            name="over"
            value={secret.version}
            required
            label={`Replace version ${secret.version} with mine`}
          />
        </>
      )}
    </FormDialog>
  );
}
