import { api, CHAT_CODE_MINUTES } from '#lib/contracts';
import { MessageSquare, Plus, Unlink } from 'lucide-react';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { type ItemOf, useList } from '../api/reads.js';
import { lastUsed, scopesColumn } from '../credentials/columns.js';
import { ScopesField, scopesIn } from '../credentials/scopes.field.js';
import { Button } from '../ui/button.js';
import { Choice, Choices } from '../ui/choice.js';
import { ShownOnce } from '../ui/copy.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';

type ChatLink = ItemOf<typeof api.chatLinks.list>;

const nameOf = ({ sender_name, sender_id }: ChatLink): string => sender_name ?? sender_id;

function CodeDialog({ onClose }: { onClose(): void }) {
  const [isLimited, setLimited] = useState(false);
  const make = useWork(
    async (value: Values) => client.chatLinks.createCode({ scopes: isLimited ? scopesIn(value) : undefined }),
    { inForm: true },
  );
  if (make.data)
    return (
      <ShownOnce title="Send this code to the bot" values={{ Code: make.data.code }} onClose={onClose}>
        <p className="text-sm text-muted">
          It works once, within {CHAT_CODE_MINUTES} minutes. Whoever sends it acts as you, so use a private chat, with a
          bot that your organisation runs.
        </p>
      </ShownOnce>
    );
  return (
    <FormDialog
      title="Link a chat identity"
      description="You get a code to send to your organisation’s bot."
      submit="Make a code"
      wide={isLimited}
      mutation={make}
      onSubmit={make.mutate}
      onClose={onClose}
    >
      <Choices label="From the chat you may do">
        <Choice
          name="reach"
          heading="All that you may in this account"
          checked={!isLimited}
          onChange={() => setLimited(false)}
        >
          Except changing users, roles and credentials.
        </Choice>
        <Choice name="reach" heading="Only what you choose" checked={isLimited} onChange={() => setLimited(true)} />
      </Choices>
      {isLimited && <ScopesField inAccount />}
    </FormDialog>
  );
}

export default function ChatLinksPage() {
  const links = useList(api.chatLinks.list, {});
  const dialog = useDialog();
  const unlink = (link: ChatLink) =>
    dialog.confirm({
      title: `Unlink ${nameOf(link)}?`,
      description: 'Its messages no longer act as you, and the work that it started stops.',
      submit: 'Unlink',
      work: () => client.chatLinks.unlink({ id: link.id }),
      changes: [api.chatLinks.unlink],
      done: `${nameOf(link)} is unlinked.`,
    });
  return (
    <Page
      title="Chat links"
      description="The chat identities whose messages to a bot act as you."
      actions={
        <Button variant="primary" icon={Plus} onClick={() => dialog.open(<CodeDialog onClose={dialog.close} />)}>
          Link a chat identity
        </Button>
      }
    >
      <ListTable<ChatLink>
        label="Chat links"
        query={links}
        keyOf={({ id }) => id}
        nameOf={nameOf}
        columns={[
          {
            heading: 'Identity',
            cell: (link) => (
              <RowTitle name={nameOf(link)}>
                {[link.platform, link.workspace, link.sender_name && link.sender_id].filter(Boolean).join(' · ')}
                {link.bot_name && `, through ${link.bot_name}`}
              </RowTitle>
            ),
          },
          scopesColumn,
          { heading: 'Linked', minor: true, cell: ({ created_at }) => <Time at={created_at} /> },
          { ...lastUsed, minor: false },
        ]}
        menu={(link) => [{ label: 'Unlink', icon: Unlink, danger: true, onSelect: () => unlink(link) }]}
        empty={
          <Empty icon={MessageSquare} title="No chat identity is linked">
            If your organisation runs a chat bot for Retinue, link your identity to give it work from there.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
