import { formatMoney } from '#lib/contracts';
import { type ComponentProps, useId } from 'react';
import { TextField } from '../ui/fields.js';

type Props = ComponentProps<typeof TextField>;

const CURRENCIES = new Intl.DisplayNames(undefined, { type: 'currency' });

export function Money({ amount, currency }: { amount: number; currency: string }) {
  return <span className="whitespace-nowrap tabular-nums">{formatMoney(amount, currency)}</span>;
}

/** Read it with `wholeIn`. */
export function WholeField(props: Props) {
  return <TextField inputMode="numeric" maxLength={24} {...props} />;
}

/** Read it with `moneyIn`. */
export function MoneyField(props: Props) {
  return <TextField inputMode="decimal" maxLength={24} {...props} />;
}

export function CurrencyField({ currency = 'usd' }: { currency?: string }) {
  const id = useId();
  return (
    <div className="min-w-0">
      <TextField name="currency" label="Currency" list={id} defaultValue={currency.toUpperCase()} />
      <datalist id={id}>
        {Intl.supportedValuesOf('currency').map((code) => (
          <option key={code} value={code}>
            {CURRENCIES.of(code)}
          </option>
        ))}
      </datalist>
    </div>
  );
}
