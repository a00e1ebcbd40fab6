import { MessageSquare, Plus } from 'lucide-react';
import { Button, Empty, ListTable, None, Page, RowTitle, Time, useCan, useDialog, useList } from 'retinue/console';
import type { Bot } from '../../src/api/bots.js';
import { channelsApi } from '../../src/api/index.js';
import { NewBotDialog } from './bot.dialogs.js';
import { StateBadge } from './parts.js';
import { PLATFORMS } from './platforms.js';
import { useBotMenu } from './use-bot-menu.js';

export default function BotsPage() {
  const bots = useList(channelsApi.bots.list, {});
  const dialog = useDialog();
  const menu = useBotMenu(dialog);
  const mayAdd = useCan()(channelsApi.bots.create);
  return (
    <Page
      title="Chat bots"
      description="People put agents to work from a chat, with their own permissions and credits."
      actions={
        mayAdd && (
          <Button variant="primary" icon={Plus} onClick={() => dialog.open(<NewBotDialog onClose={dialog.close} />)}>
            Add a bot
          </Button>
        )
      }
    >
      <ListTable<Bot>
        label="Chat bots"
        query={bots}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Bot',
            cell: ({ id, name, platform, handle }) => (
              <RowTitle to={`/channels/bots/${id}`} name={name}>
                {PLATFORMS[platform].label} · {handle}
              </RowTitle>
            ),
          },
          { heading: 'State', cell: ({ state }) => <StateBadge state={state} /> },
          { heading: 'Chats', minor: true, cell: ({ groups }) => (groups ? 'Private and groups' : 'Private only') },
          {
            heading: 'Last message',
            minor: true,
            cell: ({ last_message_at }) => (last_message_at ? <Time at={last_message_at} /> : <None />),
          },
        ]}
        menu={menu}
        empty={
          <Empty icon={MessageSquare} title="No chat bot yet">
            Add one on Telegram, Slack, Feishu or QQ. People then talk to agents, start workforces and give approvals
            from there.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
