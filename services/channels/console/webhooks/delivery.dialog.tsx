import { LoaderCircle, RotateCcw } from 'lucide-react';
import {
  Badge,
  Button,
  Code,
  Dialog,
  ErrorNotice,
  Facts,
  Fold,
  Loaded,
  number,
  readable,
  Time,
  useAct,
  useCan,
  useRead,
  words,
} from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';
import type { WebhookAttempt, WebhookDelivery, WebhookEndpoint } from '../../src/api/webhooks.js';

const TONES = { succeeded: 'good', failed: 'bad', withheld: 'neutral' } as const;

export function DeliveryBadge({ delivery: { status, attempt_count } }: { delivery: WebhookDelivery }) {
  if (status !== 'pending') return <Badge tone={TONES[status]}>{words(status)}</Badge>;
  return (
    <Badge tone={attempt_count > 0 ? 'warn' : 'info'} icon={LoaderCircle}>
      Pending
    </Badge>
  );
}

function Attempt({ attempt }: { attempt: WebhookAttempt }) {
  const { started_at, duration_ms, response_status, response_body, error } = attempt;
  return (
    <li className="space-y-1 px-3 py-2">
      <div className="flex flex-wrap items-center gap-x-2">
        <span className="font-medium">Attempt {attempt.number}</span>
        <Badge tone={error ? 'bad' : 'good'}>{response_status ?? 'No answer'}</Badge>
        <span className="ml-auto text-muted">
          <Time at={started_at} /> · {number(duration_ms)} ms
        </span>
      </div>
      {error && <p className="wrap-anywhere text-muted">{error}</p>}
      {response_body && (
        <Fold summary="Its answer">
          <Code value={response_body} />
        </Fold>
      )}
    </li>
  );
}

export function DeliveryDialog({ endpoint, id, onClose }: { endpoint: WebhookEndpoint; id: string; onClose(): void }) {
  const which = { id: endpoint.id, delivery_id: id };
  const query = useRead(channelsApi.webhookDeliveries.get, which);
  const replay = useAct(channelsApi.webhookDeliveries.replay, { inForm: true });
  const { type, status } = query.data ?? {};
  const mayReplay =
    useCan()(channelsApi.webhookDeliveries.replay, endpoint) && type && (endpoint.enabled || type === 'webhook.test');
  return (
    <Dialog title={type ?? 'Delivery'} onClose={onClose}>
      <Loaded query={query}>
        {(delivery) => (
          <div className="space-y-4 text-sm">
            <Facts
              facts={[
                ['Status', <DeliveryBadge delivery={delivery} />],
                delivery.error !== null && delivery.error !== delivery.attempts[0]?.error && ['Why', delivery.error],
                delivery.next_attempt_at !== null && ['Next attempt', <Time at={delivery.next_attempt_at} />],
                ['Id', <code className="text-xs">{id}</code>],
              ]}
            />
            <div className="space-y-1.5">
              <h3 className="font-medium">Payload</h3>
              {delivery.payload === null ? (
                <p className="text-muted">You may not read what this event is about.</p>
              ) : (
                <Code value={readable(delivery.payload)} />
              )}
            </div>
            {delivery.attempts.length > 0 && (
              <ol aria-label="Attempts" className="divide-y rounded-lg border">
                {delivery.attempts.map((attempt) => (
                  <Attempt key={attempt.number} attempt={attempt} />
                ))}
              </ol>
            )}
          </div>
        )}
      </Loaded>
      <ErrorNotice error={replay.error} />
      <div className="flex justify-end gap-2">
        {mayReplay && (
          <Button icon={RotateCcw} busy={replay.isPending} onClick={() => replay.mutate(which)}>
            {status === 'pending' ? 'Try now' : 'Replay'}
          </Button>
        )}
        <Button variant="primary" onClick={onClose}>
          Close
        </Button>
      </div>
    </Dialog>
  );
}
