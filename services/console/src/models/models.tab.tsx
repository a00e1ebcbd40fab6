import { api, type Model, type Provider } from '#lib/contracts';
import type { UseQueryResult } from '@tanstack/react-query';
import { Cpu, Pencil, SearchX, Trash2 } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { None } from '../ui/facts.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { number, optionsOf, words } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { useDialog } from '../ui/use-dialog.js';
import { changeModels } from './catalogue.js';
import { HealthBadge, useHealth } from './health.js';
import { ModelDialog } from './model.dialog.js';
import { canEdit } from './provider.actions.js';

const UNFILTERED = 8;

const price = (credits: number) => (credits === 0 ? <None>Free</None> : number(credits));

export function ModelsTab({ provider }: { provider: Provider }) {
  const dialog = useDialog();
  const mayEdit = canEdit(useCan(), provider);
  const called = useHealth(provider.id).data?.models;
  const [q = ''] = useParam('q');
  const [kind] = useParam('kind');
  const { models } = provider;
  const data = models.filter(
    (each) => each.id.toLowerCase().includes(q.toLowerCase()) && (!kind || each.kind === kind),
  );
  const remove = ({ id }: Model) => changeModels(provider.id, (all) => all.filter((each) => each.id !== id));

  const columns: Column<Model>[] = [
    {
      heading: 'Model',
      cell: (model) => (
        <RowTitle name={<code>{model.id}</code>}>
          {words(model.kind)}
          {model.kind === 'text' && (
            <>
              {' '}
              · {number(model.context_tokens)} tokens
              <span className="max-sm:hidden">, {number(model.max_output_tokens)} a reply</span>
            </>
          )}
        </RowTitle>
      ),
    },
    {
      heading: 'Health',
      minor: true,
      cell: ({ id }) => called && <HealthBadge state={called.find(({ model }) => model === id)?.state} />,
    },
    { heading: 'Input', numeric: true, cell: (model) => price(model.input_price) },
    { heading: 'Output', numeric: true, cell: (model) => price(model.output_price) },
    { heading: 'Per call', numeric: true, minor: true, cell: (model) => price(model.call_price) },
  ];
  return (
    <>
      {(models.length > UNFILTERED || q || kind) && (
        <Filters>
          <SearchFilter label="Search models" />
          <SelectFilter
            param="kind"
            label="Kind"
            any="Any kind"
            options={optionsOf([...new Set(models.map((model) => model.kind))])}
          />
        </Filters>
      )}
      <ListTable
        label="Models"
        query={{ data, error: null } as UseQueryResult<Model[]>}
        columns={columns}
        keyOf={({ id }) => id}
        menu={(model) => [
          mayEdit && {
            label: 'Edit prices and sizes',
            icon: Pencil,
            onSelect: () => dialog.open(<ModelDialog provider={provider} model={model} onClose={dialog.close} />),
          },
          mayEdit && {
            label: 'Remove',
            icon: Trash2,
            danger: true,
            onSelect: () =>
              dialog.confirm({
                title: `Remove ${model.id}?`,
                description: 'Its prices are forgotten, and no agent can be given it until it is added again.',
                submit: 'Remove',
                work: () => remove(model),
                changes: [api.providers.update],
              }),
          },
        ]}
        bulk={{
          noun: 'model',
          actions: [
            mayEdit && {
              label: 'Remove',
              done: 'Removed',
              warning: 'Their prices are forgotten. One that your agents or a memory use stays.',
              each: remove,
              changes: [api.providers.update],
            },
          ],
        }}
        empty={
          models.length > 0 ? (
            <Empty icon={SearchX} title="No model matches">
              Try another search, or another kind.
            </Empty>
          ) : (
            <Empty icon={Cpu} title="No model is chosen">
              Agents can use this provider once it has a model.
            </Empty>
          )
        }
      />
      {data.length > 0 && (
        <p className="text-sm text-muted">
          Prices are in credits: per million tokens of input or output, and per call.
        </p>
      )}
      {dialog.shown}
    </>
  );
}
