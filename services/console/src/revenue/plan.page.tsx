import { api, FALLBACK_PLAN, type ManagedPlan, type PlanInterval, toDecimal } from '#lib/contracts';
import { Compass } from 'lucide-react';
import { useState } from 'react';
import { useNavigate, useParams } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useAll } from '../api/reads.js';
import { CurrencyField, MoneyField, WholeField } from '../billing/amount.fields.js';
import { moneyIn, wholeIn } from '../billing/amounts.js';
import { providerName } from '../billing/providers.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { changedFrom } from '../ui/changed.js';
import { Checkbox, FieldRow, SelectField, TextArea, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { optionsOf } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { listIn } from '../ui/values.js';

const BACK = { to: '/revenue/plans', label: 'Plans' };
const LIMITS = {
  concurrent_executions: 'Executions at once',
  seats: 'Seats',
  requests_per_minute: 'Requests a minute',
};
const REFS = {
  stripe: 'Price ids or lookup keys. With none, billing makes a price.',
  paypal: 'Plan ids, which begin with “P-”.',
  patreon: 'Tier ids. Add “:year” for a yearly pledge.',
};

export default function PlanPage() {
  const { slug } = useParams();
  const plans = useAll(api.plans.listAll, {}, { enabled: Boolean(slug) });
  const plan = plans.data?.find((each) => each.slug === slug);
  const missing = (
    <Empty icon={Compass} title="There is no such plan">
      The address may be mistyped.
    </Empty>
  );
  // A list that was read earlier may be out of date, and the form takes its values only once.
  const fresh = { ...plans, data: plans.isFetchedAfterMount ? plans.data : undefined };
  return (
    <Page title={slug ? `Edit ${plan?.name ?? slug}` : 'New plan'} back={BACK} narrow>
      {slug ? <Loaded query={fresh}>{() => (plan ? <PlanForm plan={plan} /> : missing)}</Loaded> : <PlanForm />}
    </Page>
  );
}

function planIn(value: Values, before?: ManagedPlan) {
  const whole = (field: string) => (value(field).trim() ? wholeIn(field, value(field)) : undefined);
  const limit = (name: keyof typeof LIMITS) => whole(`limits.${name}`) ?? null;
  const currency = value('currency').trim().toLowerCase();
  const refs = Object.keys(REFS).map((provider) => [provider, listIn(value(`provider_refs.${provider}`))] as const);
  return {
    name: value('name'),
    description: value('description').trim(),
    price: moneyIn('price', value('price'), currency),
    currency,
    interval: value('interval') as PlanInterval,
    trial_days: whole('trial_days') ?? 0,
    included_credits: whole('included_credits') ?? 0,
    limits: {
      concurrent_executions: limit('concurrent_executions'),
      seats: limit('seats'),
      requests_per_minute: limit('requests_per_minute'),
    },
    entitlements: listIn(value('entitlements')),
    self_service: value.data.has('self_service'),
    provider_refs: Object.fromEntries(
      Object.entries({ ...before?.provider_refs, ...Object.fromEntries(refs) }).filter(([, ids]) => ids.length > 0),
    ),
    position: whole('position'),
  };
}

/** An amount means nothing without its currency and its interval, so the three change together. */
function editOf(before: ManagedPlan, after: ReturnType<typeof planIn>) {
  const changes = changedFrom(before, after);
  const { price, currency, interval } = after;
  const isRepriced = ['price', 'currency', 'interval'].some((field) => field in changes);
  return { ...changes, ...(isRepriced && { price, currency, interval }) };
}

function PlanForm(props: { plan?: ManagedPlan }) {
  const navigate = useNavigate();
  const [plan] = useState(props.plan);
  const save = useWork(
    async (value: Values) =>
      await (plan
        ? client.plans.update({ slug: plan.slug, ...editOf(plan, planIn(value, plan)) })
        : client.plans.create({ slug: value('slug').trim(), ...planIn(value) })),
    {
      inForm: true,
      also: [api.plans.update],
      done: ({ name }) => `${name} is saved.`,
      onSuccess: () => navigate(BACK.to),
    },
  );
  const buttons = (
    <>
      <LinkButton to={BACK.to}>Cancel</LinkButton>
      <Button type="submit" variant="primary" busy={save.isPending}>
        {plan ? 'Save' : 'Create plan'}
      </Button>
    </>
  );
  return (
    <Form mutation={save} onSubmit={(value) => save.mutate(value)} buttons={buttons}>
      <Card title="About">
        <FieldRow>
          <TextField name="name" label="Name" maxLength={100} defaultValue={plan?.name} />
          <TextField
            name="slug"
            label="Slug"
            mono
            maxLength={60}
            readOnly={Boolean(plan)}
            defaultValue={plan?.slug}
            hint="Its name in the API. It cannot be changed."
          />
        </FieldRow>
        <TextArea
          name="description"
          label="Description"
          optional
          rows={2}
          maxLength={1000}
          defaultValue={plan?.description}
        />
        <WholeField
          name="position"
          label="Place in the list"
          optional
          defaultValue={plan?.position}
          hint="Lower numbers come first."
        />
        <Checkbox
          name="self_service"
          label="Accounts can choose it themselves"
          hint="Without this, only an operator can put an account on it. With it, a free plan is anyone’s for the asking."
          defaultChecked={plan?.self_service ?? true}
        />
      </Card>
      <Card title="Price" aside={plan && 'Subscribers keep the price that they agreed'}>
        <FieldRow>
          <MoneyField
            name="price"
            label="Price"
            readOnly={plan?.slug === FALLBACK_PLAN}
            defaultValue={plan && toDecimal(plan.price, plan.currency)}
          />
          <CurrencyField currency={plan?.currency} />
          <SelectField
            name="interval"
            label="Every"
            options={optionsOf(['month', 'year'])}
            defaultValue={plan?.interval}
            hint="Fixed once the plan is sold."
          />
        </FieldRow>
        <FieldRow>
          <WholeField
            name="included_credits"
            label="Included credits"
            optional
            defaultValue={plan?.included_credits}
            hint="Granted each period, and expire with it."
          />
          <WholeField name="trial_days" label="Days of trial" optional defaultValue={plan?.trial_days} />
        </FieldRow>
      </Card>
      <Card title="Limits" aside={plan && 'A change reaches every account on the plan'}>
        <FieldRow>
          {Object.entries(LIMITS).map(([name, label]) => (
            <WholeField
              key={name}
              name={`limits.${name}`}
              label={label}
              required={false}
              placeholder="No limit"
              defaultValue={plan?.limits[name as keyof typeof LIMITS] ?? ''}
            />
          ))}
        </FieldRow>
        <TextArea
          name="entitlements"
          label="Entitlements"
          optional
          mono
          rows={2}
          defaultValue={plan?.entitlements.join('\n')}
          hint="Permissions that its users get, one to a line, such as plan.reports:read."
        />
      </Card>
      <Card title="At the payment providers" aside="With commas between. The first is the one that is sold">
        {Object.entries(REFS).map(([provider, hint]) => (
          <TextField
            key={provider}
            name={`provider_refs.${provider}`}
            label={providerName(provider)}
            optional
            mono
            hint={hint}
            defaultValue={plan?.provider_refs[provider]?.join(', ')}
          />
        ))}
      </Card>
    </Form>
  );
}
