import { api, type Provider, type SyncReport } from '#lib/contracts';
import { RefreshCw, Share2, Trash2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { type Can, useCan } from '../api/permissions.js';
import { Dialog, Done } from '../ui/dialog.js';
import { Checkbox } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count, number } from '../ui/format.js';
import type { DialogSlot } from '../ui/use-dialog.js';
import { isPriced } from './catalogue.js';

export const canTest = (can: Can, provider: Provider): boolean => provider.own && can(api.providers.test, provider);

export const canEdit = (can: Can, provider: Provider): boolean =>
  provider.own &&
  !provider.preset &&
  can(api.providers.update, provider) &&
  (!provider.shared || can(api.providers.share));

/** What a provider's menu offers, in the list and on its page. */
export function useProviderMenu(dialog: DialogSlot, onRemoved?: () => unknown) {
  const can = useCan();
  return (provider: Provider) => {
    const { id, name, own, preset, shared } = provider;
    const unshare = () =>
      dialog.confirm({
        title: `Stop sharing ${name}?`,
        description: 'Other accounts’ agents on it stop working, until it is shared again or they get another model.',
        submit: 'Stop sharing',
        work: () => client.providers.share({ id, shared: false }),
        changes: [api.providers.share],
        done: `${name} is no longer shared.`,
      });
    const remove = () =>
      dialog.confirm({
        title: `Remove ${name}?`,
        description: 'Its key is destroyed. This cannot be undone. Agents that use it need another model first.',
        submit: 'Remove',
        work: () => client.providers.remove({ id }),
        changes: [api.providers.remove],
        done: `Removed ${name}.`,
        onSuccess: onRemoved,
      });
    return [
      canEdit(can, provider) && {
        label: 'Sync models',
        icon: RefreshCw,
        onSelect: () => dialog.open(<SyncDialog provider={provider} onClose={dialog.close} />),
      },
      own &&
        can(api.providers.share) && {
          label: shared ? 'Stop sharing' : 'Share with every account',
          icon: Share2,
          onSelect: shared ? unshare : () => dialog.open(<ShareDialog provider={provider} onClose={dialog.close} />),
        },
      own &&
        !preset &&
        !shared &&
        can(api.providers.remove, provider) && { label: 'Remove', icon: Trash2, danger: true, onSelect: remove },
    ];
  };
}

interface DialogProps {
  provider: Provider;
  onClose(): void;
}

function ShareDialog({ provider: { id, name, models }, onClose }: DialogProps) {
  const share = useAct(api.providers.share, { inForm: true, done: `${name} is shared.`, onSuccess: onClose });
  const free = models.filter((model) => !isPriced(model));
  return (
    <FormDialog
      title={`Share ${name} with every account?`}
      description="They call it with your key and pay its prices in credits. They see neither its address nor its key."
      submit="Share"
      mutation={share}
      onSubmit={({ data }) => share.mutate({ id, shared: true, allow_free: data.has('allow_free') })}
      onClose={onClose}
    >
      {free.length > 0 && (
        <Checkbox
          name="allow_free"
          required
          label={`Let them use ${count(free.length, 'model')} for nothing`}
          hint={`No price is set for ${free.length > 3 ? 'these' : free.map((model) => model.id).join(', ')}.`}
        />
      )}
    </FormDialog>
  );
}

const REPORTED: [keyof SyncReport, string, string][] = [
  ['added', 'Added', 'They have no price yet.'],
  ['resized', 'Resized', 'Their sizes were over the provider’s own.'],
  ['removed', 'Removed', 'No longer listed, with no price and not in use.'],
  ['unlisted', 'Kept', 'No longer listed, but priced or in use.'],
  ['skipped', 'Skipped', 'Of a kind that cannot be run, over the limit, or new to a shared provider.'],
];

function SyncDialog({ provider: { id, name }, onClose }: DialogProps) {
  const sync = useAct(api.providers.sync, { inForm: true });
  const report = sync.data;
  if (!report)
    return (
      <FormDialog
        title={`Sync the models of ${name}?`}
        description="Every model that it lists is added. Those that it no longer lists are removed, unless they have a price or are in use."
        submit="Sync"
        mutation={sync}
        onSubmit={() => sync.mutate({ id })}
        onClose={onClose}
      />
    );
  const changes = REPORTED.filter(([key]) => report[key].length > 0);
  return (
    <Dialog title={`Synced ${name}`} description={changes.length === 0 && 'It was up to date.'} onClose={onClose}>
      {changes.map(([key, title, meaning]) => (
        <section key={key} className="text-sm">
          <h3 className="font-medium">
            {title}: {number(report[key].length)}
          </h3>
          <p className="text-muted">{meaning}</p>
          <p className="mt-1 font-mono text-xs leading-5 wrap-anywhere">{report[key].join(', ')}</p>
        </section>
      ))}
      <Done onClick={onClose} />
    </Dialog>
  );
}
