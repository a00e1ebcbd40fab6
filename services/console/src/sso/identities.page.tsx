import { api } from '#lib/contracts';
import { Fingerprint, Plus, Unlink } from 'lucide-react';
import { useId } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { type ItemOf, useAll, useList } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { Options, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { leaveFor } from './trip.js';

type Identity = ItemOf<typeof api.ssoIdentities.list>;

function LinkDialog({ onClose }: { onClose(): void }) {
  const list = useId();
  const connections = useAll(api.ssoConnections.list, {}).data?.filter(({ enabled }) => enabled) ?? [];
  const leave = useWork((connection: string) => leaveFor({ connection, linking: true }), { inForm: true });
  return (
    <FormDialog
      title="Link an identity"
      description="You sign in at the provider, and come back here."
      submit="Continue"
      mutation={leave}
      onSubmit={(value) => leave.mutate(value('connection'))}
      onClose={onClose}
    >
      <TextField
        name="connection"
        label="Connection"
        hint="The short name that your administrator gave you."
        list={list}
        mono
      />
      <datalist id={list}>
        <Options options={connections.map(({ slug, name }) => ({ value: slug, label: name }))} />
      </datalist>
    </FormDialog>
  );
}

export default function IdentitiesPage() {
  const identities = useList(api.ssoIdentities.list, {});
  const dialog = useDialog();
  const unlink = ({ id, connection_name }: Identity) =>
    dialog.confirm({
      title: `Unlink ${connection_name}?`,
      description: 'It no longer signs you in, and you lose the roles that came with it.',
      submit: 'Unlink',
      work: () => client.ssoIdentities.unlink({ id }),
      changes: [api.ssoIdentities.unlink, api.auth.me],
      done: `${connection_name} is unlinked.`,
    });
  return (
    <Page
      title="Linked identities"
      description="The identities at your organisation’s providers that sign you in."
      actions={
        <Button variant="primary" icon={Plus} onClick={() => dialog.open(<LinkDialog onClose={dialog.close} />)}>
          Link an identity
        </Button>
      }
    >
      <ListTable<Identity>
        label="Linked identities"
        query={identities}
        keyOf={({ id }) => id}
        nameOf={({ connection_name }) => connection_name}
        columns={[
          {
            heading: 'Provider',
            cell: ({ connection_name, email, subject }) => (
              <RowTitle name={connection_name}>{email ?? subject}</RowTitle>
            ),
          },
          {
            heading: 'Groups there',
            minor: true,
            cell: ({ groups }) =>
              groups.length > 0 ? <span className="line-clamp-2">{groups.join(', ')}</span> : <None />,
          },
          { heading: 'Linked', minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          { heading: 'Last used', cell: ({ last_used_at }) => <Time at={last_used_at} /> },
        ]}
        menu={(identity) => [{ label: 'Unlink', icon: Unlink, danger: true, onSelect: () => unlink(identity) }]}
        empty={
          <Empty icon={Fingerprint} title="No identity is linked">
            If your account has single sign-on, link your identity there to sign in without a password.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
