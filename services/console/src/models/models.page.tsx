import { api, type Provider, PROVIDER_FACTS } from '#lib/contracts';
import { Cpu, PlugZap, Plus } from 'lucide-react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { type ItemOf, useList } from '../api/reads.js';
import { LinkButton } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { count } from '../ui/format.js';
import { withoutLabel } from '../ui/labels.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { useDialog } from '../ui/use-dialog.js';
import { HealthBadge } from './health.js';
import { hostOf } from './presets.js';
import { canTest, useProviderMenu } from './provider.actions.js';
import { ProviderBadges } from './provider.badges.js';

const NAMED_MODELS = 2;

const nameOf = ({ name, label }: Provider): string => withoutLabel(name, [label]);

function modelsOf({ models }: Provider) {
  if (models.length === 0) return <None>None chosen</None>;
  if (models.length > NAMED_MODELS) return count(models.length, 'model');
  return <code className="text-xs wrap-anywhere">{models.map(({ id }) => id).join(', ')}</code>;
}

const COLUMNS: Column<ItemOf<typeof api.providers.list>>[] = [
  {
    heading: 'Provider',
    cell: (provider) => (
      <RowTitle to={`/models/${provider.id}`} name={nameOf(provider)} badges={<ProviderBadges provider={provider} />}>
        {PROVIDER_FACTS[provider.type].title}
        {provider.base_url && ` · ${hostOf(provider.base_url)}`}
      </RowTitle>
    ),
  },
  { heading: 'Models', minor: true, cell: modelsOf },
  { heading: 'Health', tight: true, cell: ({ state }) => <HealthBadge state={state} /> },
];

export default function ModelsPage() {
  const can = useCan();
  const dialog = useDialog();
  const menuOf = useProviderMenu(dialog);
  const test = useWork(
    async ({ id, name }: Provider) => {
      const { error, models } = await client.providers.test({ id });
      if (error) throw new Error(`${name}: ${error}`);
      return `${name} works, and lists ${count(models.length, 'model')}.`;
    },
    { done: (said) => said },
  );
  const connect = can(api.providers.create) && (
    <LinkButton to="/models/new" variant="primary" icon={Plus}>
      Connect a provider
    </LinkButton>
  );
  return (
    <Page title="Models" description="The providers that your agents call, and how they are doing." actions={connect}>
      <ListTable<ItemOf<typeof api.providers.list>>
        label="Providers"
        query={useList(api.providers.list, {})}
        columns={COLUMNS}
        keyOf={({ id }) => id}
        nameOf={nameOf}
        menu={(provider) => [
          canTest(can, provider) && { label: 'Test', icon: PlugZap, onSelect: () => test.mutate(provider) },
          ...menuOf(provider),
        ]}
        empty={
          <Empty icon={Cpu} title="No model is connected" action={connect}>
            OpenAI, Anthropic, Google and Cloudflare work, as does any OpenAI-compatible server.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
