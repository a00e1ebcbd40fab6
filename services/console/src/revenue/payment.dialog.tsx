import { api, formatMoney, toDecimal } from '#lib/contracts';
import { useState } from 'react';
import { useAll } from '../api/reads.js';
import { CurrencyField, MoneyField, WholeField } from '../billing/amount.fields.js';
import { moneyIn, priceOf, wholeIn } from '../billing/amounts.js';
import { MOVED_BY_A_SALE } from '../billing/providers.js';
import type { Sale } from '../billing/sale.columns.js';
import { useSubmit } from '../billing/use-submit.js';
import { Facts } from '../ui/facts.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { fieldError, momentIn } from '../ui/values.js';
import { AccountField, useAccountName } from './accounts.js';

function PaidBy({ id }: { id: string }) {
  return <Facts facts={[['Paid by', <span className="font-medium">{useAccountName(id)}</span>]]} />;
}

export function RecordPaymentDialog({ accountId, onClose }: { accountId?: string; onClose(): void }) {
  const managed = useAll(api.plans.listAll, {});
  const open = useAll(api.plans.list, {}, { enabled: !managed.isEnabled });
  const plans = managed.data ?? open.data ?? [];
  const [slug, choose] = useState('');
  const plan = plans.find((each) => each.slug === slug);
  const form = useSubmit(
    api.sales.record,
    (value) => {
      const currency = value('currency').trim();
      if (plan && !value('amount').trim() && currency.toLowerCase() !== plan.currency)
        throw fieldError('amount', 'must be given, since the currency is not the plan’s');
      return {
        id: accountId ?? value('id').trim(),
        ...(slug ? { plan: slug } : { credits: wholeIn('credits', value('credits')) }),
        ...(value('amount').trim() && { amount: moneyIn('amount', value('amount'), currency), currency }),
        reference: value('reference').trim() || undefined,
        paid_at: momentIn(value('paid_at')),
      };
    },
    {
      also: MOVED_BY_A_SALE,
      done: ({ amount, currency }) => `A payment of ${formatMoney(amount, currency)} is recorded.`,
      onSuccess: onClose,
    },
  );
  return (
    <FormDialog
      title="Record a payment"
      description="For money that came outside any provider, such as a bank transfer. It gets an invoice, which cannot be changed."
      submit="Record payment"
      onClose={onClose}
      {...form}
    >
      {accountId ? <PaidBy id={accountId} /> : <AccountField />}
      <FieldRow>
        <SelectField
          name="plan"
          label="It pays for"
          value={slug}
          onChange={({ target }) => choose(target.value)}
          options={[
            { value: '', label: 'Credits' },
            ...plans.map((each) => ({ value: each.slug, label: `A ${each.interval} of ${each.name}` })),
          ]}
        />
        {!plan && <WholeField name="credits" label="How many credits" />}
      </FieldRow>
      <FieldRow>
        <MoneyField
          name="amount"
          label="Amount"
          optional={Boolean(plan?.price)}
          hint={plan?.price ? `By default the account’s agreed price, or else ${priceOf(plan)}.` : undefined}
        />
        <CurrencyField key={plan?.currency} currency={plan?.currency} />
      </FieldRow>
      <FieldRow>
        <TextField name="reference" label="Reference" optional maxLength={200} hint="Each can be recorded once." />
        <TextField name="paid_at" label="Paid at" type="datetime-local" optional hint="By default, now." />
      </FieldRow>
    </FormDialog>
  );
}

export function RefundDialog({ sale, onClose }: { sale: Sale; onClose(): void }) {
  const { id, currency } = sale;
  const left = sale.amount - sale.reversed;
  const form = useSubmit(api.sales.refund, (value) => ({ id, amount: moneyIn('amount', value('amount'), currency) }), {
    also: MOVED_BY_A_SALE,
    done: 'The refund is recorded.',
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title="Record a refund"
      description={`It takes back the same share of the credits${sale.plan ? ', removes the period if all goes back,' : ''} and issues a credit note. It moves no money, and cannot be undone.`}
      submit="Record refund"
      danger
      onClose={onClose}
      {...form}
    >
      <MoneyField
        name="amount"
        label={`Amount in ${currency.toUpperCase()}`}
        defaultValue={toDecimal(left, currency)}
        hint={`${formatMoney(left, currency)} is left to refund.`}
      />
    </FormDialog>
  );
}
