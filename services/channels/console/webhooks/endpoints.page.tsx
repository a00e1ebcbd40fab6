import { Plus, Webhook } from 'lucide-react';
import {
  Button,
  type Column,
  Empty,
  ListTable,
  None,
  number,
  Page,
  RowTitle,
  Time,
  useCan,
  useDialog,
  useList,
} from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';
import type { WebhookEndpoint } from '../../src/api/webhooks.js';
import { EndpointBadge, useEndpointMenu } from './endpoint.actions.js';
import { NewEndpointDialog } from './endpoint.dialogs.js';
import { nameOf } from './endpoint.words.js';

const TYPES_SHOWN = 2;

function eventsOf({ event_types: types }: WebhookEndpoint): string {
  if (types.includes('*')) return 'Every event';
  const more = types.length - TYPES_SHOWN;
  return types.slice(0, TYPES_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

const COLUMNS: Column<WebhookEndpoint>[] = [
  {
    heading: 'Endpoint',
    cell: (row) => (
      <RowTitle to={`/channels/webhooks/${row.id}`} name={nameOf(row)} badges={<EndpointBadge endpoint={row} />}>
        {row.url}
      </RowTitle>
    ),
  },
  { heading: 'Events', minor: true, cell: eventsOf },
  { heading: 'Waiting', numeric: true, minor: true, cell: ({ pending }) => (pending ? number(pending) : <None />) },
  {
    heading: 'Last success',
    numeric: true,
    minor: true,
    cell: ({ last_success_at: at }) => (at ? <Time at={at} className="text-muted" /> : <None>Never</None>),
  },
];

export default function EndpointsPage() {
  const dialog = useDialog();
  const menuOf = useEndpointMenu(dialog);
  const create = useCan()(channelsApi.webhookEndpoints.create) && (
    <Button variant="primary" icon={Plus} onClick={() => dialog.open(<NewEndpointDialog onClose={dialog.close} />)}>
      New endpoint
    </Button>
  );
  return (
    <Page title="Webhooks" description="Your own programs, told of what happens in this account." actions={create}>
      <ListTable
        label="Endpoints"
        query={useList(channelsApi.webhookEndpoints.list, {})}
        columns={COLUMNS}
        keyOf={({ id }) => id}
        nameOf={nameOf}
        menu={menuOf}
        empty={
          <Empty icon={Webhook} title="No endpoints yet">
            Give Retinue an address, and it posts a signed message there when an execution ends, credits run low or a
            secret is about to expire.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
