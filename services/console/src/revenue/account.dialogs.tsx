import { api } from '#lib/contracts';
import { useState } from 'react';
import { useAll } from '../api/reads.js';
import { WholeField } from '../billing/amount.fields.js';
import { wholeIn } from '../billing/amounts.js';
import { linkedText } from '../billing/patreon.card.js';
import { MOVED_BY_A_SALE } from '../billing/providers.js';
import { useSubmit } from '../billing/use-submit.js';
import { Checkbox, FieldRow, SelectField, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count } from '../ui/format.js';

interface Props {
  id: string;
  onClose(): void;
}

const DIRECTIONS = [
  { value: 'give', label: 'Give credits' },
  { value: 'take', label: 'Take credits away' },
];

export function AssignPlanDialog({ id, onClose }: Props) {
  const plans = useAll(api.plans.list, {});
  const form = useSubmit(
    api.plans.assign,
    (value) => ({ id, plan: value('plan'), with_credits: value.data.has('with_credits') }),
    {
      also: MOVED_BY_A_SALE,
      done: ({ name, changed }) => (changed ? `The account is on ${name}.` : `The account was on ${name} already.`),
      onSuccess: onClose,
    },
  );
  return (
    <FormDialog
      title="Assign a plan"
      description="It takes effect at once, free of charge. It overrides what the account has bought, and does not stop a provider’s charges."
      submit="Assign"
      onClose={onClose}
      {...form}
    >
      <SelectField
        name="plan"
        label="Plan"
        required
        hint={plans.error?.message}
        options={[
          { value: '', label: 'Choose…' },
          ...(plans.data ?? []).map(({ slug, name }) => ({ value: slug, label: name })),
        ]}
      />
      <Checkbox
        name="with_credits"
        label="Also grant its included credits"
        hint="Each period, for as long as the account has the plan."
      />
    </FormDialog>
  );
}

export function AdjustCreditsDialog({ id, onClose }: Props) {
  const [isTaking, setTaking] = useState(false);
  const form = useSubmit(
    api.billing.adjustCredits,
    (value) => ({ id, amount: wholeIn('amount', value('amount')) * (isTaking ? -1 : 1), reason: value('reason') }),
    {
      also: [api.ledger.credits],
      done: ({ available }) => `The account has ${count(available, 'credit')} available.`,
      onSuccess: onClose,
    },
  );
  return (
    <FormDialog
      title="Adjust credits"
      description={
        isTaking
          ? 'Only available credits can be taken.'
          : 'Credits that you give never expire. They repay any debt first.'
      }
      submit={isTaking ? 'Take credits' : 'Give credits'}
      danger={isTaking}
      onClose={onClose}
      {...form}
    >
      <FieldRow>
        <SelectField
          name="direction"
          label="Change"
          options={DIRECTIONS}
          onChange={({ target }) => setTaking(target.value === 'take')}
        />
        <WholeField name="amount" label="How many" />
      </FieldRow>
      <TextField name="reason" label="Reason" maxLength={500} hint="The account sees it in its ledger." />
    </FormDialog>
  );
}

export function AssignPatronDialog({ id, onClose }: Props) {
  const form = useSubmit(api.patreon.assign, (value) => ({ id, patron_id: value('patron_id').trim() }), {
    also: MOVED_BY_A_SALE,
    done: linkedText,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title="Link a patron"
      description="Their pledge then gives this account its plan."
      submit="Link"
      onClose={onClose}
      {...form}
    >
      <TextField
        name="patron_id"
        label="User id at Patreon"
        mono
        inputMode="numeric"
        hint="In digits. They must be a member of the campaign."
      />
    </FormDialog>
  );
}
