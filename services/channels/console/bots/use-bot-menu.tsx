import { CirclePause, CirclePlay, KeyRound, Pencil, Trash2 } from 'lucide-react';
import { call, type DialogSlot, type MenuItem, useAct, useCan } from 'retinue/console';
import type { Bot } from '../../src/api/bots.js';
import { channelsApi } from '../../src/api/index.js';
import { CredentialsDialog, EditBotDialog } from './bot.dialogs.js';

export function useBotMenu(dialog: DialogSlot, onRemoved?: () => unknown): (bot: Bot) => (MenuItem | false)[] {
  const can = useCan();
  const update = useAct(channelsApi.bots.update, { done: (bot) => `${bot.name} is ${bot.enabled ? 'on' : 'off'}.` });
  const remove = ({ id, name }: Bot) =>
    dialog.confirm({
      title: `Remove ${name}?`,
      description:
        'Its credentials and conversations are deleted. Every link to it ends, and the work that it started stops.',
      submit: 'Remove',
      work: () => call(channelsApi.bots.remove, { id }),
      changes: [channelsApi.bots.remove],
      done: `${name} is removed.`,
      onSuccess: onRemoved,
    });
  return (bot) => {
    const mayChange = can(channelsApi.bots.update, bot);
    const shown = { bot, onClose: dialog.close };
    return [
      mayChange && { label: 'Edit', icon: Pencil, onSelect: () => dialog.open(<EditBotDialog {...shown} />) },
      mayChange && {
        label: bot.enabled ? 'Switch off' : 'Switch on',
        icon: bot.enabled ? CirclePause : CirclePlay,
        onSelect: () => update.mutate({ id: bot.id, enabled: !bot.enabled }),
      },
      mayChange && {
        label: 'Replace credentials',
        icon: KeyRound,
        onSelect: () => dialog.open(<CredentialsDialog {...shown} />),
      },
      can(channelsApi.bots.remove, bot) && { label: 'Remove', icon: Trash2, danger: true, onSelect: () => remove(bot) },
    ];
  };
}
