import { CircleAlert, Send } from 'lucide-react';
import { useParams } from 'react-router';
import {
  Button,
  call,
  Card,
  DetailPage,
  EditCard,
  Facts,
  Menu,
  None,
  Notice,
  number,
  Page,
  Tabs,
  Time,
  useAct,
  useCan,
  useDialog,
  useLeave,
  useParam,
  useRead,
  useUser,
} from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';
import type { WebhookEndpoint } from '../../src/api/webhooks.js';
import { DeliveriesList } from './deliveries.list.js';
import { DeliveryDialog } from './delivery.dialog.js';
import { EndpointBadge, useEndpointMenu, useSwitching } from './endpoint.actions.js';
import { EndpointFields, endpointIn } from './endpoint.fields.js';
import { nameOf, takeoverOf } from './endpoint.words.js';

const BACK = { to: '/channels/webhooks', label: 'Webhooks' };
const TABS = [
  { value: '', label: 'Overview' },
  { value: 'settings', label: 'Settings' },
];

export default function EndpointPage() {
  const { id = '' } = useParams();
  return (
    <DetailPage title="Webhook endpoint" back={BACK} query={useRead(channelsApi.webhookEndpoints.get, { id })}>
      {(endpoint) => <EndpointView endpoint={endpoint} />}
    </DetailPage>
  );
}

function EndpointView({ endpoint }: { endpoint: WebhookEndpoint }) {
  const { id, url, enabled, off_reason, failing_since } = endpoint;
  const can = useCan();
  const dialog = useDialog();
  const menuOf = useEndpointMenu(dialog, useLeave(BACK.to));
  const switchOver = useSwitching(dialog);
  const open = (delivery: { id: string }): void =>
    dialog.open(<DeliveryDialog endpoint={endpoint} id={delivery.id} onClose={dialog.close} />);
  const test = useAct(channelsApi.webhookDeliveries.test, { onSuccess: open });
  const mayEdit = can(channelsApi.webhookEndpoints.update, endpoint);
  const [tab = ''] = useParam('tab', mayEdit ? ['settings'] : []);
  return (
    <Page
      title={nameOf(endpoint)}
      back={BACK}
      description={<span className="wrap-anywhere">{url}</span>}
      actions={
        <>
          {can(channelsApi.webhookDeliveries.test, endpoint) && (
            <Button icon={Send} busy={test.isPending} onClick={() => test.mutate({ id })}>
              Send a test
            </Button>
          )}
          <Menu label="More actions" items={menuOf(endpoint)} />
        </>
      }
    >
      {!enabled && (
        <Notice
          tone={off_reason ? 'bad' : 'neutral'}
          icon={CircleAlert}
          title={off_reason ? 'Retinue switched it off.' : 'It is off.'}
          action={mayEdit && <Button onClick={() => switchOver(endpoint)}>Switch on</Button>}
        >
          {off_reason ?? 'Events that occur meanwhile are not kept.'}
        </Notice>
      )}
      {enabled && failing_since && (
        <Notice tone="warn" icon={CircleAlert} title="It is failing.">
          No attempt has succeeded since <Time at={failing_since} />. If that lasts, it is switched off.
        </Notice>
      )}
      {mayEdit && <Tabs label="Endpoint" param="tab" current={tab} tabs={TABS} />}
      {tab === 'settings' ? (
        <Settings endpoint={endpoint} />
      ) : (
        <div className="grid items-start gap-5 lg:grid-cols-[minmax(0,1fr)_22rem]">
          <DeliveriesList endpoint={endpoint} open={open} />
          <About endpoint={endpoint} />
        </div>
      )}
      {dialog.shown}
    </Page>
  );
}

function About({ endpoint }: { endpoint: WebhookEndpoint }) {
  const { event_types, owner, pending, last_success_at, old_secret_expires_at, created_at } = endpoint;
  const events = <span className="font-mono text-xs whitespace-pre-line">{event_types.join('\n')}</span>;
  return (
    <Card title="About" aside={<EndpointBadge endpoint={endpoint} />}>
      <Facts
        facts={[
          ['Events', event_types.includes('*') ? 'Every event' : events],
          ['Owner', owner.email],
          ['Waiting', number(pending)],
          ['Last success', last_success_at ? <Time at={last_success_at} /> : <None>Never</None>],
          old_secret_expires_at !== null && ['Old secret ends', <Time at={old_secret_expires_at} />],
          ['Created', <Time at={created_at} />],
        ]}
      />
    </Card>
  );
}

function Settings({ endpoint }: { endpoint: WebhookEndpoint }) {
  const takeover = takeoverOf(endpoint, useUser().id);
  return (
    <EditCard
      thing={endpoint}
      fieldsIn={endpointIn}
      save={(changed) => call(channelsApi.webhookEndpoints.update, { id: endpoint.id, ...changed })}
      changes={[channelsApi.webhookEndpoints.update]}
    >
      {(shown) => (
        <>
          {takeover && (
            <Notice tone="warn" icon={CircleAlert} title="Changing its address or its events makes it yours.">
              {takeover}
            </Notice>
          )}
          <EndpointFields endpoint={shown} />
        </>
      )}
    </EditCard>
  );
}
