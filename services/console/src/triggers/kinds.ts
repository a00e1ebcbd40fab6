import type { Trigger, TriggerKind } from '#lib/contracts';
import { inWords } from './schedule.js';

export const KINDS: Record<TriggerKind, { label: string; about: string; events?: string; setup?: string }> = {
  cron: { label: 'Schedule', about: 'At set times.' },
  generic: {
    label: 'Webhook',
    about: 'When any system posts a signed request.',
    events: 'order.paid',
    setup: 'Sign each request by the Standard Webhooks scheme. An event’s name is the “type” in its JSON body.',
  },
  github: {
    label: 'GitHub',
    about: 'On a push, an issue or a pull request.',
    events: 'push, issues.opened',
    setup: 'In the repository’s settings, add a webhook with this address and the secret.',
  },
  slack: {
    label: 'Slack',
    about: 'On a mention, a command or an action.',
    events: 'app_mention, command.deploy',
    setup: 'In the Slack app’s settings, give this address for events, slash commands or interactivity.',
  },
};

export function whenOf({ kind, schedule, time_zone, events }: Trigger): string {
  if (schedule) return `${inWords(schedule)}, ${time_zone ?? 'UTC'}`;
  return `${KINDS[kind].label}: ${events?.join(', ') || 'every event'}`;
}
