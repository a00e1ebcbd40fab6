import { CircleCheck } from 'lucide-react';
import { Link } from 'react-router';
import { Empty, ListTable, Page, RowTitle, useList } from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';

export default function ParkedPage() {
  const events = useList(channelsApi.channelsParkedEvents.list, {});
  return (
    <Page
      title="Parked events"
      actions={
        <Link to="/system/parked-events" className="link hidden md:inline-grid">
          Every service
        </Link>
      }
    >
      <ListTable
        label="Parked events"
        query={events}
        keyOf={({ id }) => id}
        columns={[{ heading: 'Event', cell: ({ type, error }) => <RowTitle name={type}>{error}</RowTitle> }]}
        empty={
          <Empty icon={CircleCheck} title="Nothing is parked">
            Channels has given up on no event.
          </Empty>
        }
      />
    </Page>
  );
}
