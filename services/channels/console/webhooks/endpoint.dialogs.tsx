import { useState } from 'react';
import { useNavigate } from 'react-router';
import {
  count,
  FormDialog,
  localMoment,
  momentIn,
  number,
  SelectField,
  ShownOnce,
  TextField,
  useAct,
  useUser,
} from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';
import type { WebhookEndpoint } from '../../src/api/webhooks.js';
import { EndpointFields, endpointIn } from './endpoint.fields.js';
import { nameOf, takeoverOf } from './endpoint.words.js';

interface DialogProps {
  endpoint: WebhookEndpoint;
  onClose(): void;
}

const DAY_MS = 86_400_000;
const OVERLAPS = [
  { value: '24', label: 'For a day' },
  { value: '1', label: 'For an hour' },
  { value: '168', label: 'For a week' },
  { value: '0', label: 'No longer: it has leaked' },
];

function SecretShown({ secret, onClose }: { secret: string; onClose(): void }) {
  return (
    <ShownOnce title="The signing secret" values={{ 'Signing secret': secret }} onClose={onClose}>
      <p className="text-sm text-muted">
        Give it to the receiver, which checks each delivery with any Standard Webhooks library.
      </p>
    </ShownOnce>
  );
}

export function NewEndpointDialog({ onClose }: { onClose(): void }) {
  const navigate = useNavigate();
  const create = useAct(channelsApi.webhookEndpoints.create, { inForm: true });
  const made = create.data;
  if (made) return <SecretShown secret={made.secret} onClose={() => void navigate(`/channels/webhooks/${made.id}`)} />;
  return (
    <FormDialog
      title="New endpoint"
      description="Retinue posts a signed message to it for each event from now on."
      submit="Create"
      mutation={create}
      onSubmit={(value) => create.mutate(endpointIn(value))}
      onClose={onClose}
    >
      <EndpointFields />
    </FormDialog>
  );
}

export function RotateDialog({ endpoint, onClose }: DialogProps) {
  const me = useUser();
  const rotate = useAct(channelsApi.webhookEndpoints.rotate, { inForm: true });
  if (rotate.data) return <SecretShown secret={rotate.data.secret} onClose={onClose} />;
  return (
    <FormDialog
      title={`Replace the secret of ${nameOf(endpoint)}?`}
      description={`For a while, deliveries are signed with both the new secret and the present one. ${takeoverOf(endpoint, me.id)}`}
      submit="Replace"
      danger
      mutation={rotate}
      onSubmit={(value) => rotate.mutate({ id: endpoint.id, overlap_hours: Number(value('overlap_hours')) })}
      onClose={onClose}
    >
      <SelectField
        name="overlap_hours"
        label="Keep signing with the present one"
        options={OVERLAPS}
        hint={endpoint.old_secret_expires_at && 'The secret before the present one stops at once.'}
      />
    </FormDialog>
  );
}

export function ReplayFailedDialog({ endpoint, onClose }: DialogProps) {
  const [since] = useState(() => localMoment(new Date(Date.now() - 7 * DAY_MS).toISOString()));
  const replay = useAct(channelsApi.webhookDeliveries.replayFailed, {
    inForm: true,
    onSuccess: onClose,
    done({ replayed, left }) {
      if (replayed + left === 0) return 'None has failed since then.';
      const rest = left > 0 ? ` There was no room yet for the other ${number(left)}.` : '';
      return `Sending ${count(replayed, 'delivery', 'deliveries')} again.${rest}`;
    },
  });
  return (
    <FormDialog
      title="Replay failed deliveries"
      description="Each is sent again with the id that it had, so the receiver can tell a repeat."
      submit="Replay"
      mutation={replay}
      onSubmit={(value) => replay.mutate({ id: endpoint.id, since: momentIn(value('since')) ?? '' })}
      onClose={onClose}
    >
      <TextField name="since" label="Those made since" type="datetime-local" defaultValue={since} />
    </FormDialog>
  );
}
