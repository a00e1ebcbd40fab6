import { api, type Policy } from '#lib/contracts';
import { CircleHelp, Plus, Scale, Trash2 } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { LinkButton } from '../ui/button.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { optionsOf, words } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Switch } from '../ui/switch.js';
import { useDialog } from '../ui/use-dialog.js';
import { HOLDINGS } from '../users/candidates.js';
import { SUBJECTS, useDirectory } from '../users/directory.js';
import { arranged, mentions, NoMatch } from '../users/found.js';
import { kindsOf } from './policy-draft.js';
import { sentenceOf } from './policy-words.js';
import { confirmRemoval } from './removal.js';
import { kindsReferredBy } from './value.input.js';

const EFFECTS = ['allow', 'deny'];

/** The kinds of which a policy names one by its id. */
function namedBy({ subjects, resources, conditions }: Policy): string[] {
  return [
    ...(subjects.users.length + subjects.keys.length > 0 ? SUBJECTS : []),
    ...kindsOf(resources.filter((resource) => resource.includes(':'))),
    ...conditions.flatMap(({ attribute }) => kindsReferredBy(attribute, kindsOf(resources))),
  ];
}

function InForce({ policy: { id, name, enabled } }: { policy: Policy }) {
  const update = useAct(api.policies.update, {
    also: HOLDINGS,
    done: (saved) => `${name} is ${saved.enabled ? 'in force' : 'off'}.`,
  });
  return (
    <Switch
      label={`${name} is in force`}
      labelHidden
      isOn={enabled}
      disabled={!useCan()(api.policies.update)}
      onChange={(isOn) => update.mutate({ id, enabled: isOn })}
    />
  );
}

export default function PoliciesPage() {
  const [can, dialog] = [useCan(), useDialog()];
  const [[q], [effect]] = [useParam('q'), useParam('effect', EFFECTS)];
  const all = useAll(api.policies.list, {});
  const { nameOf } = useDirectory(['group', 'role', ...(all.data?.flatMap(namedBy) ?? [])]);
  const policies = arranged(all, (rows) =>
    rows.filter(
      (each) =>
        (!effect || each.effect === effect) && mentions(q, each.name, each.description, sentenceOf(each, nameOf)),
    ),
  );
  return (
    <Page
      title="Policies"
      description="Rules that allow or deny by attributes, where a role can only go by kind."
      actions={
        <>
          <LinkButton to="/access/policies/test" icon={CircleHelp}>
            Test access
          </LinkButton>
          {can(api.policies.create) && (
            <LinkButton to="/access/policies/new" variant="primary" icon={Plus}>
              New policy
            </LinkButton>
          )}
        </>
      }
    >
      <Filters>
        <SearchFilter label="Search policies" />
        <SelectFilter param="effect" label="Effect" any="Any effect" options={optionsOf(EFFECTS)} />
      </Filters>
      <ListTable
        label="Policies"
        query={policies}
        keyOf={({ id }) => id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Policy',
            cell: (policy) => (
              <RowTitle
                to={`/access/policies/${policy.id}`}
                name={policy.name}
                badges={<Badge tone={policy.effect === 'allow' ? 'good' : 'bad'}>{words(policy.effect)}</Badge>}
              >
                {sentenceOf(policy, nameOf)}
              </RowTitle>
            ),
          },
          { heading: 'In force', tight: true, cell: (policy) => <InForce policy={policy} /> },
        ]}
        menu={(policy) => [
          can(api.policies.remove) && {
            label: 'Delete',
            icon: Trash2,
            danger: true,
            onSelect: () => confirmRemoval(dialog, policy),
          },
        ]}
        empty={
          q || effect ? (
            <NoMatch noun="policy" />
          ) : (
            <Empty icon={Scale} title="No policies yet">
              Roles decide alone. Write a policy to keep contractors from secrets with PROD in their names, say.
            </Empty>
          )
        }
      />
      {dialog.shown}
    </Page>
  );
}
