import { api, MAX_SOURCE_CREDENTIALS } from '#lib/contracts';
import { KeyRound, PlugZap, Plus, Star, Trash2 } from 'lucide-react';
import { useAct, useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { type ItemOf, useAll } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { passed } from './badges.js';
import { CredentialDialog, SCHEMES } from './credential.dialog.js';
import type { Source } from './source.js';

export function CredentialsView({ source }: { source: Source }) {
  const { id } = source;
  const dialog = useDialog();
  const mayChange = useCan()(api.dataSources.addCredential, source);
  const credentials = useAll(api.dataSources.credentials, { id });
  const all = credentials.data ?? [];
  const preset = useAll(api.dataSources.presets, {}).data?.find((each) => each.preset === source.preset);
  const usual = all.find(({ is_default }) => is_default) ?? preset?.credential;
  const test = useWork(
    async (credential_id: string) => passed(await client.dataSources.testCredential({ id, credential_id })),
    {
      also: [api.dataSources.testCredential],
      done: (said) => said,
    },
  );
  const promote = useAct(api.dataSources.promoteCredential, { done: ({ name }) => `${name} is now the default.` });

  const menu = ({
    id: credential_id,
    name,
    is_default,
    test_passed,
    secret,
  }: ItemOf<typeof api.dataSources.credentials>) => [
    { label: 'Test', icon: PlugZap, onSelect: () => test.mutate(credential_id) },
    !is_default &&
      test_passed && {
        label: 'Make it the default',
        icon: Star,
        onSelect: () => promote.mutate({ id, credential_id }),
      },
    (!is_default || all.length === 1) && {
      label: 'Remove',
      icon: Trash2,
      danger: true,
      onSelect: () =>
        dialog.confirm({
          title: `Remove ${name}?`,
          description: `${secret ? 'The secret itself stays.' : 'Its value is destroyed.'}${is_default ? ' Requests then go without a credential.' : ''}`,
          submit: 'Remove',
          work: () => client.dataSources.removeCredential({ id, credential_id }),
          changes: [api.dataSources.removeCredential],
          done: `Removed ${name}.`,
        }),
    },
  ];
  const add = mayChange && all.length < MAX_SOURCE_CREDENTIALS && (
    <Button icon={Plus} onClick={() => dialog.open(<CredentialDialog {...{ source, usual }} onClose={dialog.close} />)}>
      Add a credential
    </Button>
  );
  return (
    <>
      {all.length > 0 && (
        <div className="flex flex-wrap items-center justify-between gap-2">
          <p className="text-sm text-muted">
            To rotate: add one, test it, make it the default, and remove the old one.
          </p>
          {add}
        </div>
      )}
      <ListTable
        label="Credentials"
        query={credentials}
        keyOf={(each) => each.id}
        nameOf={({ name }) => name}
        menu={mayChange ? menu : undefined}
        columns={[
          {
            heading: 'Credential',
            cell: ({ name, is_default, secret, version }) => (
              <RowTitle name={name} badges={is_default && <Badge tone="accent">Default</Badge>}>
                {secret ? `The secret ${secret}` : `Version ${version}`}
              </RowTitle>
            ),
          },
          {
            heading: 'Sent as',
            minor: true,
            cell: ({ scheme, parameter, username }) => (
              <>
                {SCHEMES[scheme]} <code>{parameter ?? username}</code>
              </>
            ),
          },
          {
            heading: 'Last test',
            cell: ({ test_passed, tested_at }) =>
              tested_at ? (
                <span className="flex flex-wrap items-center gap-x-2">
                  <Badge tone={test_passed ? 'good' : 'bad'}>{test_passed ? 'Passed' : 'Failed'}</Badge>
                  <Time at={tested_at} className="text-muted" />
                </span>
              ) : (
                <None>Untested</None>
              ),
          },
          { heading: 'Added', minor: true, tight: true, cell: ({ created_at }) => <Time at={created_at} /> },
        ]}
        empty={
          <Empty icon={KeyRound} title={usual ? 'This source needs a key' : 'No credentials'} action={add}>
            Requests go without one. A key that you add is sent with each, and masked in the answers.
          </Empty>
        }
      />
      {dialog.shown}
    </>
  );
}
