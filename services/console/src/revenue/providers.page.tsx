import { api, type ProviderSetup } from '#lib/contracts';
import { Trash2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { providerName } from '../billing/providers.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Copyable } from '../ui/copy.js';
import { Facts, None } from '../ui/facts.js';
import { Menu } from '../ui/menu.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Switch } from '../ui/switch.js';
import { useDialog } from '../ui/use-dialog.js';
import { labelOf, ProviderDialog, textOf, usePublicUrl } from './provider.dialog.js';

const SELLS: Record<string, string> = {
  stripe: 'Subscriptions and credit packs, by card and other methods.',
  paypal: 'Subscriptions, from a PayPal account.',
  patreon: 'Plans for those who pledge at Patreon.',
  btcpay: 'Credit packs and single periods of a plan, in bitcoin.',
};

export default function ProvidersPage() {
  const providers = useRead(api.paymentProviders.list, {});
  return (
    <Page
      title="Payment providers"
      description="How accounts pay. Make a test purchase through each before you sell."
      narrow
    >
      <Loaded query={providers}>{(all) => all.map((setup) => <ProviderCard key={setup.name} setup={setup} />)}</Loaded>
    </Page>
  );
}

function ProviderCard({ setup }: { setup: ProviderSetup }) {
  const dialog = useDialog();
  const can = useCan();
  const { name: provider, configured, enabled, fields } = setup;
  const name = providerName(provider);
  const publicUrl = usePublicUrl();
  const toggle = useAct(api.paymentProviders.update, {
    also: [api.checkout.providers],
    done: (now) => (now.enabled ? `${name} takes new checkouts.` : `${name} takes no new checkouts.`),
  });
  const forget = (): void =>
    dialog.confirm({
      title: `Forget the settings of ${name}?`,
      description:
        'Its stored keys are destroyed. Without them its webhooks are refused, though it goes on charging subscribers.',
      submit: 'Forget',
      work: () => client.paymentProviders.remove({ provider }),
      changes: [api.paymentProviders.remove, api.checkout.providers, api.patreon.status],
      done: 'The settings are forgotten.',
    });
  const mayForget = can(api.paymentProviders.remove) && fields.some(({ source }) => source === 'stored');
  const aside = (
    <>
      {!configured ? (
        <Badge>Not set up</Badge>
      ) : enabled ? (
        <Badge tone="good">Configured</Badge>
      ) : (
        <Badge tone="warn">Paused</Badge>
      )}
      {can(api.paymentProviders.update) && (
        <Button onClick={() => dialog.open(<ProviderDialog setup={setup} onClose={dialog.close} />)}>
          {configured ? 'Edit' : 'Set up'}
        </Button>
      )}
      <Menu
        label={`Actions for ${name}`}
        items={[mayForget && { label: 'Forget the settings', icon: Trash2, danger: true, onSelect: forget }]}
      />
    </>
  );
  return (
    <Card title={name} aside={aside}>
      {dialog.shown}
      <p className="text-sm text-muted">{SELLS[provider]}</p>
      {configured && (
        <>
          <Facts
            facts={fields.map((field) => [
              labelOf(field),
              field.source === null ? (
                <None>Not set</None>
              ) : (
                <>
                  {field.secret ? 'Set, and hidden' : <code className="text-xs">{textOf(field)}</code>}{' '}
                  {field.source === 'environment' && <Badge>From the environment</Badge>}
                </>
              ),
            ])}
          />
          <div>
            <p className="mb-1.5 text-sm font-medium">Webhook address</p>
            <Copyable label={`Webhook address for ${name}`} value={publicUrl + setup.webhook_path} />
          </div>
          {/* A pledge is made at Patreon, so there is no checkout to stop. */}
          {provider !== 'patreon' && (
            <Switch
              label="Take new checkouts"
              isOn={enabled}
              disabled={!can(api.paymentProviders.update)}
              onChange={(isOn) => toggle.mutate({ provider, enabled: isOn })}
            />
          )}
        </>
      )}
    </Card>
  );
}
