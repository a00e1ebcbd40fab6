import { KeyRound, Power, PowerOff, RotateCcw, Trash2 } from 'lucide-react';
import { Badge, call, count, type DialogSlot, useCan, useUser } from 'retinue/console';
import { channelsApi } from '../../src/api/index.js';
import type { WebhookEndpoint } from '../../src/api/webhooks.js';
import { ReplayFailedDialog, RotateDialog } from './endpoint.dialogs.js';
import { nameOf, takeoverOf } from './endpoint.words.js';

export function EndpointBadge({ endpoint: { enabled, off_cause, failing_since } }: { endpoint: WebhookEndpoint }) {
  if (!enabled) return off_cause ? <Badge tone="bad">Switched off</Badge> : <Badge>Off</Badge>;
  return failing_since ? <Badge tone="warn">Failing</Badge> : <Badge tone="good">On</Badge>;
}

/** Asks, and then switches an endpoint to what it is not. */
export function useSwitching(dialog: DialogSlot) {
  const me = useUser();
  return (endpoint: WebhookEndpoint): void => {
    const { id, enabled, pending } = endpoint;
    const to = enabled ? 'off' : 'on';
    const waiting =
      pending > 0 ? `${count(pending, 'waiting delivery', 'waiting deliveries')} will count as failed.` : '';
    dialog.confirm({
      title: `Switch ${nameOf(endpoint)} ${to}?`,
      description: enabled
        ? `Events that occur while it is off are not kept. ${waiting}`
        : `It is told of events from now on, and you can replay what failed. ${takeoverOf(endpoint, me.id)}`,
      submit: `Switch ${to}`,
      danger: enabled,
      work: () => call(channelsApi.webhookEndpoints.update, { id, enabled: !enabled }),
      changes: [channelsApi.webhookEndpoints.update, channelsApi.webhookDeliveries.list],
      done: `${nameOf(endpoint)} is ${to}.`,
    });
  };
}

/** What an endpoint's menu offers, in the list and on its page. */
export function useEndpointMenu(dialog: DialogSlot, onRemoved?: () => unknown) {
  const can = useCan();
  const switchOver = useSwitching(dialog);
  return (endpoint: WebhookEndpoint) => [
    endpoint.enabled &&
      can(channelsApi.webhookDeliveries.replayFailed, endpoint) && {
        label: 'Replay failed deliveries',
        icon: RotateCcw,
        onSelect: () => dialog.open(<ReplayFailedDialog endpoint={endpoint} onClose={dialog.close} />),
      },
    can(channelsApi.webhookEndpoints.rotate, endpoint) && {
      label: 'Replace the secret',
      icon: KeyRound,
      onSelect: () => dialog.open(<RotateDialog endpoint={endpoint} onClose={dialog.close} />),
    },
    can(channelsApi.webhookEndpoints.update, endpoint) && {
      label: endpoint.enabled ? 'Switch off' : 'Switch on',
      icon: endpoint.enabled ? PowerOff : Power,
      onSelect: () => switchOver(endpoint),
    },
    can(channelsApi.webhookEndpoints.remove, endpoint) && {
      label: 'Remove',
      icon: Trash2,
      danger: true,
      onSelect: () =>
        dialog.confirm({
          title: `Remove ${nameOf(endpoint)}?`,
          description: 'Its secret and its deliveries are deleted for good, with those that still wait.',
          submit: 'Remove',
          work: () => call(channelsApi.webhookEndpoints.remove, { id: endpoint.id }),
          changes: [channelsApi.webhookEndpoints.remove],
          done: `Removed ${nameOf(endpoint)}.`,
          onSuccess: onRemoved,
        }),
    },
  ];
}
