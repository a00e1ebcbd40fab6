import { api } from '#lib/contracts';
import { ExternalLink } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { type ItemOf, useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { ErrorNotice } from '../ui/notice.js';
import { Time } from '../ui/time.js';
import { type DialogSlot, useDialog } from '../ui/use-dialog.js';
import { MOVED_BY_A_SALE } from './providers.js';
import { leaveFor } from './trip.js';

export const linkedText = ({ pledge_read }: { pledge_read: boolean }): string =>
  pledge_read
    ? 'The patron is linked.'
    : 'The patron is linked. The pledge could not be read yet, and will count once it is.';

export function PatronFacts({ link }: { link: ItemOf<typeof api.patreon.current> }) {
  return (
    <Facts
      facts={[
        ['Patron’s id', link.patron_id],
        ['Linked by', link.proof === 'oauth' ? 'Signing in at Patreon' : 'The operator'],
        ['Since', <Time at={link.created_at} />],
      ]}
    />
  );
}

export function UnlinkButton({ dialog, work }: { dialog: DialogSlot; work(): Promise<unknown> }) {
  const ask = (): void =>
    dialog.confirm({
      title: 'Unlink the patron?',
      description: 'The plan that the pledge gave ends at once. The pledge itself goes on at Patreon.',
      submit: 'Unlink the patron',
      work,
      changes: [api.patreon.status, ...MOVED_BY_A_SALE],
      done: 'The patron is unlinked.',
    });
  return <Button onClick={ask}>Unlink</Button>;
}

export function PatreonCard() {
  const dialog = useDialog();
  const can = useCan();
  const { data, error, refetch } = useRead(api.patreon.status, {});
  const authorize = useAct(api.patreon.authorize, { onSuccess: ({ url }) => leaveFor(url) });
  if (!data || !(data.configured || data.link)) return <ErrorNotice error={error} retry={refetch} />;
  const action = data.link
    ? can(api.patreon.unlink) && <UnlinkButton dialog={dialog} work={() => client.patreon.unlink()} />
    : data.self_service &&
      can(api.patreon.authorize) && (
        <Button icon={ExternalLink} busy={authorize.isPending} onClick={() => authorize.mutate({})}>
          Link with Patreon
        </Button>
      );
  return (
    <Card title="Patreon" aside={action}>
      {data.link ? (
        <PatronFacts link={data.link} />
      ) : (
        <p className="text-sm text-muted">
          A pledge gives this account its tier’s plan, once the patron is linked.
          {!data.self_service && ' Ask whoever runs this installation to link you.'}
        </p>
      )}
      {dialog.shown}
    </Card>
  );
}
