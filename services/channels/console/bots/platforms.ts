import type { Bot } from '../../src/api/bots.js';

interface Guide {
  label: string;
  canPoll?: true;
  /** How a person sends their code. */
  link: string;
  /** The label of each credential, by the API's name for it. */
  credentials: Record<string, string>;
  apiBase: string;
  /** What is done on the platform before the bot is added here, and afterwards with its webhook's address. */
  before: string[];
  after: string[];
}

export const PLATFORMS: Record<Bot['platform'], Guide> = {
  telegram: {
    label: 'Telegram',
    canPoll: true,
    link: '/link',
    credentials: { token: 'Token' },
    apiBase: 'Only for a Bot API server of your own.',
    before: [
      'In Telegram, send /newbot to @BotFather, and choose the bot’s names.',
      'Copy the token that it gives you.',
    ],
    after: [],
  },
  slack: {
    label: 'Slack',
    link: '!link',
    credentials: { bot_token: 'Bot user OAuth token', signing_secret: 'Signing secret' },
    apiBase: 'Only if Slack’s API is reached at another address.',
    before: [
      'Create an app at api.slack.com/apps.',
      'Under OAuth & Permissions, add the bot scopes chat:write, im:history and app_mentions:read, and install the app.',
      'Copy its token, and the signing secret from Basic Information.',
    ],
    after: [
      'Under Event Subscriptions, give the webhook’s address, and subscribe to the bot events message.im and app_mention.',
      'Under Interactivity & Shortcuts, give the same address.',
      'Under App Home, turn on the messages tab, and let users send messages from it.',
    ],
  },
  feishu: {
    label: 'Feishu or Lark',
    link: '/link',
    credentials: {
      app_id: 'App ID',
      app_secret: 'App secret',
      verification_token: 'Verification token',
      encrypt_key: 'Encrypt key',
    },
    apiBase: 'For Lark, https://open.larksuite.com.',
    before: [
      'Create a custom app in the developer console, and add the Bot feature.',
      'Give it the scopes im:message:send_as_bot, im:message.p2p_msg:readonly and im:message.group_at_msg:readonly.',
      'Under Events & Callbacks, set an encrypt key. Then publish a version.',
    ],
    after: [
      'Under Events & Callbacks, give the webhook’s address for both.',
      'Add the event im.message.receive_v1 and the callback card.action.trigger, and publish again.',
    ],
  },
  qq: {
    label: 'QQ',
    link: '/link',
    credentials: { app_id: 'App ID', app_secret: 'App secret' },
    apiBase: 'Only if QQ’s API is reached at another address.',
    before: ['Create a bot at q.qq.com.', 'Add this instance’s outgoing address to the bot’s IP allow list.'],
    after: [
      'In the callback settings, give the webhook’s address. It must be on port 80, 443, 8080 or 8443.',
      'Choose the events C2C_MESSAGE_CREATE and GROUP_AT_MESSAGE_CREATE.',
    ],
  },
};
