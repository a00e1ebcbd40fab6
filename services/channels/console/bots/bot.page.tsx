import { CircleAlert, PlugZap } from 'lucide-react';
import { Link, useParams } from 'react-router';
import {
  Button,
  Card,
  Copyable,
  DetailPage,
  Facts,
  Menu,
  Notice,
  Page,
  Time,
  toast,
  useAct,
  useCan,
  useDialog,
  useLeave,
  useRead,
} from 'retinue/console';
import type { Bot } from '../../src/api/bots.js';
import { channelsApi } from '../../src/api/index.js';
import { Instructions, StateBadge, useTargets } from './parts.js';
import { PLATFORMS } from './platforms.js';
import { useBotMenu } from './use-bot-menu.js';

const back = { to: '/channels/bots', label: 'Chat bots' };

function Details({ bot }: { bot: Bot }) {
  const { state, api_base, polling, groups, last_message_at, last_error, last_error_at } = bot;
  const { label: target } = useTargets(bot.talks_to);
  return (
    <Card title="Details">
      <Facts
        facts={[
          ['State', <StateBadge key="state" state={state} />],
          ['Messages go to', target],
          ['Chats', groups ? 'Private and groups' : 'Private only'],
          ['Receives by', polling ? 'Asking the platform' : 'Webhook'],
          api_base !== null && ['API address', api_base],
          ['Last message', last_message_at && <Time at={last_message_at} />],
          last_error_at !== null &&
            state !== 'failing' && [
              'Last error',
              <>
                {last_error} <Time at={last_error_at} />
              </>,
            ],
          ['Added', <Time key="added" at={bot.created_at} />],
        ]}
      />
    </Card>
  );
}

function Webhook({ bot: { platform, webhook_url } }: { bot: Bot }) {
  const { label, after } = PLATFORMS[platform];
  return (
    <Card title="Webhook">
      {webhook_url && <Copyable label="Webhook address" value={webhook_url} />}
      {!webhook_url?.startsWith('https:') && (
        <Notice tone="warn" icon={CircleAlert}>
          {label} calls only a public HTTPS address. The operator sets it in RETINUE_PUBLIC_URL.
        </Notice>
      )}
      {after.length > 0 ? (
        <Instructions steps={after} />
      ) : (
        <p className="text-sm text-muted">Retinue gives {label} this address, and again at each test.</p>
      )}
    </Card>
  );
}

function Linking({ bot: { platform, handle } }: { bot: Bot }) {
  const { label, link } = PLATFORMS[platform];
  const steps = [
    <>
      Make a code under{' '}
      <Link to="/profile/chat" className="link">
        Chat links
      </Link>{' '}
      in your profile.
    </>,
    <>
      In a private chat with {handle} on {label}, send <code>{link}</code> and the code.
    </>,
    'Write to it. What you start runs with your permissions, and your account pays.',
  ];
  return (
    <Card title="How each person starts">
      <Instructions steps={steps} />
      <p className="text-sm text-muted">Only users of this account can link to it.</p>
    </Card>
  );
}

function Shown({ bot }: { bot: Bot }) {
  const dialog = useDialog();
  const menu = useBotMenu(dialog, useLeave(back.to));
  const { label } = PLATFORMS[bot.platform];
  const test = useAct(channelsApi.bots.test, {
    onSuccess: ({ ok }) => ok && toast(`${label} accepts the credentials.`),
  });
  const mayTest = useCan()(channelsApi.bots.test, bot);
  return (
    <Page
      title={bot.name}
      description={`${label} · ${bot.handle}`}
      back={back}
      narrow
      actions={
        <>
          {mayTest && (
            <Button icon={PlugZap} busy={test.isPending} onClick={() => test.mutate({ id: bot.id })}>
              Test
            </Button>
          )}
          <Menu label={`Actions for ${bot.name}`} items={menu(bot)} />
        </>
      }
    >
      {bot.state === 'failing' && (
        <Notice tone="bad" icon={CircleAlert} role="alert" title="Its last call failed.">
          {bot.last_error}
        </Notice>
      )}
      <Details bot={bot} />
      {!bot.polling && <Webhook bot={bot} />}
      <Linking bot={bot} />
      {dialog.shown}
    </Page>
  );
}

export default function BotPage() {
  const { id = '' } = useParams();
  return (
    <DetailPage title="Chat bot" back={back} query={useRead(channelsApi.bots.get, { id })}>
      {(bot) => <Shown bot={bot} />}
    </DetailPage>
  );
}
