import { api, FALLBACK_PLAN, type ManagedPlan } from '#lib/contracts';
import { Archive, ArchiveRestore, Pencil, Plus } from 'lucide-react';
import { useNavigate } from 'react-router';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { priceOf } from '../billing/amounts.js';
import { Badge } from '../ui/badge.js';
import { LinkButton } from '../ui/button.js';
import { None } from '../ui/facts.js';
import { useParam } from '../ui/filters.js';
import { count, number } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Tabs } from '../ui/tabs.js';
import { useDialog } from '../ui/use-dialog.js';
import { CheckRolesButton, RoleChecks } from './role-checks.js';

const TABS = [
  { value: '', label: 'Plans' },
  { value: 'roles', label: 'Role checks' },
];

const limit = (value: number | null) => (value === null ? <None>No limit</None> : number(value));
const pathOf = ({ slug }: ManagedPlan): string => `/revenue/plans/${slug}/edit`;

export default function PlansPage() {
  const [tab = ''] = useParam('tab', ['roles']);
  const create = useCan()(api.plans.create) && (
    <LinkButton to="/revenue/plans/new" variant="primary" icon={Plus}>
      New plan
    </LinkButton>
  );
  return (
    <Page
      title="Plans"
      description="What accounts can be on, and at what price."
      actions={tab ? <CheckRolesButton /> : create}
    >
      <Tabs label="Plans" param="tab" current={tab} tabs={TABS} />
      {tab ? <RoleChecks /> : <Plans />}
    </Page>
  );
}

function Plans() {
  const dialog = useDialog();
  const navigate = useNavigate();
  const mayEdit = useCan()(api.plans.update);
  const restore = useAct(api.plans.update, { done: ({ name }) => `${name} is offered again.` });
  const retire = ({ slug, name }: ManagedPlan): void =>
    dialog.confirm({
      title: `Retire ${name}?`,
      description: 'No new account can take it. Those that have it keep it, and can renew it.',
      submit: 'Retire',
      work: () => client.plans.update({ slug, retired: true }),
      changes: [api.plans.update],
      done: `${name} is retired.`,
    });
  return (
    <>
      <ListTable
        label="Plans"
        query={useList(api.plans.listAll, {})}
        keyOf={({ slug }) => slug}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Plan',
            cell: (plan) => (
              <RowTitle to={mayEdit ? pathOf(plan) : undefined} name={plan.name} badges={<Marks {...plan} />}>
                {plan.slug}
                {plan.trial_days > 0 && ` · Trial of ${count(plan.trial_days, 'day')}`}
              </RowTitle>
            ),
          },
          { heading: 'Price', cell: (plan) => priceOf(plan) },
          { heading: 'Credits', numeric: true, minor: true, cell: (plan) => number(plan.included_credits) },
          {
            heading: 'Executions',
            numeric: true,
            minor: true,
            cell: ({ limits }) => limit(limits.concurrent_executions),
          },
          { heading: 'Seats', numeric: true, minor: true, cell: ({ limits }) => limit(limits.seats) },
          {
            heading: 'Requests a minute',
            numeric: true,
            minor: true,
            cell: ({ limits }) => limit(limits.requests_per_minute),
          },
        ]}
        menu={(plan) =>
          mayEdit
            ? [
                { label: 'Edit', icon: Pencil, onSelect: () => void navigate(pathOf(plan)) },
                plan.retired
                  ? {
                      label: 'Offer again',
                      icon: ArchiveRestore,
                      onSelect: () => restore.mutate({ slug: plan.slug, retired: false }),
                    }
                  : plan.slug !== FALLBACK_PLAN && {
                      label: 'Retire',
                      icon: Archive,
                      danger: true,
                      onSelect: () => retire(plan),
                    },
              ]
            : []
        }
        empty={null}
      />
      {dialog.shown}
    </>
  );
}

function Marks({ slug, retired, self_service }: ManagedPlan) {
  return (
    <>
      {slug === FALLBACK_PLAN && <Badge tone="accent">Default</Badge>}
      {!self_service && <Badge>Operators only</Badge>}
      {retired && <Badge tone="warn">Retired</Badge>}
    </>
  );
}
