import { api, type SourceHealth } from '#lib/contracts';
import { Database, ListFilter, Plus } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { LinkButton } from '../ui/button.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { optionsOf, words } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { HEALTH, HealthBadge } from './badges.js';
import { type Source, SOURCES } from './source.js';
import { useSourceMenu } from './use-source-menu.js';

const HEALTHS = Object.keys(HEALTH) as SourceHealth[];

export default function SourcesPage() {
  const can = useCan();
  const dialog = useDialog();
  const menu = useSourceMenu(dialog);
  // An account has at most 500, and the filter of categories needs them all.
  const all = useAll(api.dataSources.list, {});
  const [search = ''] = useParam('q');
  const [category] = useParam('category');
  const [health] = useParam('health', HEALTHS);
  const isShown = (source: Source) =>
    `${source.name} ${source.slug} ${source.base_url}`.toLowerCase().includes(search.toLowerCase()) &&
    source.category === (category ?? source.category) &&
    source.health === (health ?? source.health);
  const sources = { ...all, data: all.data?.filter(isShown) } as typeof all;
  const add = can(api.dataSources.create) && (
    <LinkButton to={`${SOURCES.to}/new`} variant="primary" icon={Plus}>
      Add a source
    </LinkButton>
  );
  const switching = (enabled: boolean) =>
    can(api.dataSources.update) && {
      label: enabled ? 'Switch on' : 'Switch off',
      done: enabled ? 'Switched on' : 'Switched off',
      each: ({ id }: Source) => client.dataSources.update({ id, enabled }),
      changes: [api.dataSources.update],
    };
  return (
    <Page
      title="Data sources"
      description="Outside APIs that agents can ask, within a quota and without seeing the key."
      actions={add}
    >
      {Boolean(all.data?.length) && (
        <Filters>
          <SearchFilter label="Search sources" />
          <SelectFilter
            param="category"
            label="Category"
            any="Any category"
            options={optionsOf([...new Set(all.data?.map((each) => each.category))])}
          />
          <SelectFilter param="health" label="Health" any="Any health" options={optionsOf(HEALTHS)} />
        </Filters>
      )}
      <ListTable
        label="Data sources"
        query={sources}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        menu={menu}
        bulk={{ noun: 'source', actions: [switching(true), switching(false)] }}
        columns={[
          {
            heading: 'Source',
            cell: ({ id, name, enabled, base_url }) => (
              <RowTitle to={`${SOURCES.to}/${id}`} name={name} badges={!enabled && <Badge>Off</Badge>}>
                {base_url}
              </RowTitle>
            ),
          },
          { heading: 'Category', minor: true, cell: (source) => words(source.category) },
          { heading: 'Priority', minor: true, numeric: true, cell: ({ priority }) => priority },
          { heading: 'Endpoints', minor: true, numeric: true, cell: ({ endpoints }) => endpoints.length },
          { heading: 'Health', tight: true, cell: (source) => <HealthBadge health={source.health} /> },
        ]}
        empty={
          all.data?.length ? (
            <Empty
              icon={ListFilter}
              title="No source matches"
              action={<LinkButton to={SOURCES.to}>Show all</LinkButton>}
            >
              Try other filters.
            </Empty>
          ) : (
            <Empty icon={Database} title="No data sources yet" action={add}>
              Set up an API once, from a preset such as weather or news, or one of your own. Agents then ask it by name.
            </Empty>
          )
        }
      />
      {dialog.shown}
    </Page>
  );
}
