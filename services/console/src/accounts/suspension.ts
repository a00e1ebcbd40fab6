import { api } from '#lib/contracts';
import { client } from '../api/client.js';
import type { ItemOf } from '../api/reads.js';
import type { DialogSlot } from '../ui/use-dialog.js';

export type Account = ItemOf<typeof api.adminAccounts.list>;

export const askToSuspend = (dialog: DialogSlot, { id, name }: Account): void =>
  dialog.confirm({
    title: `Suspend ${name}?`,
    description:
      'All its users and keys are refused at once, and its agents stop at their next step. Nothing is removed.',
    submit: 'Suspend',
    work: () => client.adminAccounts.suspend({ id }),
    changes: [api.adminAccounts.list],
    done: `${name} is suspended.`,
  });

export const askToActivate = (dialog: DialogSlot, { id, name }: Account): void =>
  dialog.confirm({
    title: `End the suspension of ${name}?`,
    description: 'Its users and keys work again. Users who were suspended before it stay so.',
    submit: 'Activate',
    danger: false,
    work: () => client.adminAccounts.activate({ id }),
    changes: [api.adminAccounts.list],
    done: `${name} is active.`,
  });
