import { api } from '#lib/contracts';
import { CircleAlert, Download, RotateCw } from 'lucide-react';
import { useParams } from 'react-router';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { providerName } from '../billing/providers.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Code, Facts } from '../ui/facts.js';
import { number } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { saveFile } from '../ui/save-file.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { readable } from '../ui/values.js';
import { EVENT_STATUSES, EventBadge, REPLAYED } from './event.badge.js';

export default function EventPage() {
  const { id = '' } = useParams();
  const query = useRead(api.paymentEvents.get, { id });
  const replay = useAct(api.paymentEvents.replay, { done: REPLAYED });
  const action = useCan()(api.paymentEvents.replay) && query.data && (
    <Button icon={RotateCw} busy={replay.isPending} onClick={() => replay.mutate({ id })}>
      Replay
    </Button>
  );
  return (
    <Page
      title={query.data?.type ?? 'Payment event'}
      back={{ to: '/revenue/events', label: 'Payment events' }}
      actions={action}
      narrow
    >
      <Loaded query={query}>
        {(event) => (
          <>
            {event.error && (
              <Notice tone="bad" icon={CircleAlert} title="The last try failed.">
                {event.error}
              </Notice>
            )}
            <Card>
              <Facts
                facts={[
                  [
                    'Status',
                    <>
                      <EventBadge {...event} />{' '}
                      <span className="ml-1 text-muted">{EVENT_STATUSES[event.status].meaning}</span>
                    </>,
                  ],
                  ['Provider', providerName(event.provider)],
                  ['Its id there', event.event_id && <code className="text-xs">{event.event_id}</code>],
                  ['Received', <Time at={event.received_at} />],
                  ['Tries', number(event.attempts)],
                  event.next_attempt_at !== null && ['Next try', <Time at={event.next_attempt_at} />],
                  event.finished_at !== null && ['Finished', <Time at={event.finished_at} />],
                ]}
              />
            </Card>
            <Card
              title="Body"
              aside={
                <Button
                  icon={Download}
                  onClick={() => saveFile({ filename: `event-${event.seq}.json`, content: event.body })}
                >
                  Download as it arrived
                </Button>
              }
            >
              <Code value={readable(event.body)} />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}
