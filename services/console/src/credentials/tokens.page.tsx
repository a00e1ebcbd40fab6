import { api, DEFAULT_TOKEN_DAYS, type PersonalToken } from '#lib/contracts';
import { Ban, CopyPlus, Grid3x3, KeyRound, Plus } from 'lucide-react';
import { client } from '../api/client.js';
import { useList } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { expires, Hint, lastUsed, scopesColumn, StandingBadge } from './columns.js';
import { ScopedDialog } from './scoped.dialog.js';
import { ScopesDialog } from './scopes.dialog.js';

const FOLLOWS = 'It stops at once, and so do the work, tokens and keys that came from it. This cannot be undone.';

export default function TokensPage() {
  const tokens = useList(api.tokens.list, {});
  const dialog = useDialog();
  const create = (like?: PersonalToken) =>
    dialog.open(
      <ScopedDialog
        noun="token"
        description="It acts as you, within its scopes. It shrinks if your roles do."
        expiry={{ initial: DEFAULT_TOKEN_DAYS, most: 365 }}
        like={like}
        operation={api.tokens.create}
        create={client.tokens.create}
        onClose={dialog.close}
      />,
    );
  const revoke = ({ id, name }: PersonalToken) =>
    dialog.confirm({
      title: `Revoke ${name}?`,
      description: FOLLOWS,
      submit: 'Revoke',
      work: () => client.tokens.revoke({ id }),
      changes: [api.tokens.revoke],
      done: `${name} is revoked.`,
    });
  const showScopes = ({ name, scopes }: PersonalToken) =>
    dialog.open(<ScopesDialog title={`Scopes of ${name}`} scopes={scopes} onClose={dialog.close} />);
  return (
    <Page
      title="Personal tokens"
      description="For scripts and tools that call the API as you."
      actions={
        <Button variant="primary" icon={Plus} onClick={() => create()}>
          New token
        </Button>
      }
    >
      <ListTable<PersonalToken>
        label="Personal tokens"
        query={tokens}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Token',
            cell: (token) => (
              <RowTitle name={token.name} badges={<StandingBadge expires_at={token.expires_at} />}>
                <Hint hint={token.hint} />
              </RowTitle>
            ),
          },
          scopesColumn,
          { heading: 'Made', minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          lastUsed,
          { ...expires, minor: false },
        ]}
        menu={(token) => [
          { label: 'Show scopes', icon: Grid3x3, onSelect: () => showScopes(token) },
          { label: 'Make one like it', icon: CopyPlus, onSelect: () => create(token) },
          { label: 'Revoke', icon: Ban, danger: true, onSelect: () => revoke(token) },
        ]}
        bulk={{
          noun: 'token',
          actions: [
            {
              label: 'Revoke',
              done: 'Revoked',
              warning: FOLLOWS.replace(/^It/, 'Each'),
              each: ({ id }) => client.tokens.revoke({ id }),
              changes: [api.tokens.revoke],
            },
          ],
        }}
        empty={
          <Empty icon={KeyRound} title="You have no tokens">
            A token lets a script, the command line or an MCP client do just what you choose, in your name.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
