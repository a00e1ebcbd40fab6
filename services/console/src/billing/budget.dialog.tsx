import { reachOf } from '#lib/authz';
import { api } from '#lib/contracts';
import { useState } from 'react';
import { useUser } from '../api/permissions.js';
import { type ItemOf, useRead } from '../api/reads.js';
import { changedFrom } from '../ui/changed.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count, optionsOf } from '../ui/format.js';
import { WholeField } from './amount.fields.js';
import { wholeIn } from './amounts.js';
import { useNames } from './names.js';
import { useSubmit } from './use-submit.js';

export type Budget = ItemOf<typeof api.budgets.list>;

export const SUBJECTS: Budget['subject'][] = ['workforce', 'user', 'token'];

const BY_ID = 'id';
const COUNTS = {
  workforce: 'Its executions and its memory count, whoever starts them.',
  user: 'All that they start counts, and so does what their keys and service accounts start.',
  token: 'Its owner can make another token. To cap a person, give the user a budget.',
};
const PERIODS = [
  { value: 'month', label: 'Calendar month (UTC)' },
  { value: 'day', label: 'Calendar day (UTC)' },
];

/** Raising or removing one's own budget takes a further permission. */
export function useMayLoosen(): (budget: Budget) => boolean {
  const { id, permissions } = useUser();
  return ({ subject_id }) => subject_id !== id || reachOf(permissions, 'billing:admin') === 'all';
}

export function NewBudgetDialog({ onClose }: { onClose(): void }) {
  const [subject, setSubject] = useState<Budget['subject']>('workforce');
  const [chosen, choose] = useState('');
  const known = useNames(SUBJECTS).options[subject];
  const form = useSubmit(
    api.budgets.create,
    (value) => ({
      name: value('name'),
      subject,
      subject_id: value('subject_id').trim(),
      period: value('period') as Budget['period'],
      amount: wholeIn('amount', value('amount')),
    }),
    { done: 'The budget is set.', onSuccess: onClose },
  );
  return (
    <FormDialog
      title="New budget"
      description="What has already been spent in this period counts."
      submit="Create budget"
      onClose={onClose}
      {...form}
    >
      <TextField name="name" label="Name" maxLength={100} />
      <SelectField
        name="subject"
        label="Applies to"
        hint={COUNTS[subject]}
        options={optionsOf(SUBJECTS)}
        onChange={({ target }) => {
          setSubject(target.value as Budget['subject']);
          choose('');
        }}
      />
      <SelectField
        name={chosen === BY_ID ? 'choice' : 'subject_id'}
        label={`Which ${subject}`}
        required
        value={chosen}
        onChange={({ target }) => choose(target.value)}
        options={[{ value: '', label: 'Choose…' }, ...known, { value: BY_ID, label: 'Another, by its id' }]}
      />
      {chosen === BY_ID && <TextField name="subject_id" label="Its id" mono />}
      <FieldRow>
        <WholeField name="amount" label="Credits" />
        <SelectField name="period" label="In each" options={PERIODS} />
      </FieldRow>
    </FormDialog>
  );
}

export function EditBudgetDialog({ budget, onClose }: { budget: Budget; onClose(): void }) {
  const { id, name, amount, period } = budget;
  const { spent, held } = useRead(api.budgets.get, { id }).data ?? budget;
  const form = useSubmit(
    api.budgets.update,
    (value) => ({ id, ...changedFrom(budget, { name: value('name'), amount: wholeIn('amount', value('amount')) }) }),
    { done: 'The budget is saved.', onSuccess: onClose },
  );
  const used = `${count(spent + held, 'credit')} used ${period === 'day' ? 'today' : 'this month'}.`;
  const hint = useMayLoosen()(budget) ? used : `${used} This budget is your own, so you can only lower it.`;
  return (
    <FormDialog title="Edit budget" submit="Save" onClose={onClose} {...form}>
      <TextField name="name" label="Name" maxLength={100} defaultValue={name} />
      <WholeField name="amount" label={`Credits a ${period}`} defaultValue={amount} hint={hint} />
    </FormDialog>
  );
}
