import { currencyExponent, formatMoney, fromDecimal, isCurrency } from '#lib/contracts';
import { fieldError } from '../ui/values.js';

const SPACED = /^[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?$/;
const GROUPED = /^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/;

/** A typed amount in its currency's minor unit. One that could be read in two ways is refused, and none is rounded. */
export function moneyIn(field: string, typed: string, currency: string): number {
  if (!isCurrency(currency)) throw fieldError('currency', 'must be an ISO 4217 code, such as USD');
  const places = currencyExponent(currency);
  // A space counts only between thousands: "19 99" is no 1999.
  const text = SPACED.test(typed.trim()) ? typed.replace(/\s/g, '') : typed.trim();
  if (places >= 3 && /^[1-9]\d{0,2},\d{3}$/.test(text))
    throw fieldError(field, 'could mean two amounts. Write it without the comma, or with a point');
  const plain = GROUPED.test(text) ? text.replaceAll(',', '') : text.replace(',', '.');
  if (!/^(\d+|\d*\.\d+)$/.test(plain))
    throw fieldError(field, `must be an amount, such as ${places === 0 ? '1500' : `19.${'9'.repeat(places)}`}`);
  if ((plain.split('.')[1] ?? '').length > places)
    throw fieldError(
      field,
      `must have ${places ? `at most ${places}` : 'no'} decimal places in ${currency.toUpperCase()}`,
    );
  try {
    return fromDecimal(plain, currency);
  } catch {
    throw fieldError(field, 'is too large');
  }
}

/** A whole number, with or without one kind of mark between its thousands: "1,000.000" is no million. */
export function wholeIn(field: string, typed: string): number {
  const text = typed.trim();
  if (!/^(\d+|[1-9]\d{0,2}([\s,.'’])\d{3}(\2\d{3})*)$/.test(text))
    throw fieldError(field, 'must be a whole number, such as 5000');
  const whole = Number(text.replace(/\D/g, ''));
  if (!Number.isSafeInteger(whole)) throw fieldError(field, 'is too large');
  return whole;
}

export const priceOf = ({
  price,
  currency,
  interval,
}: {
  price: number;
  currency: string;
  interval: string;
}): string => (price === 0 ? 'Free' : `${formatMoney(price, currency)} a ${interval}`);

const SIGNED = new Intl.NumberFormat(undefined, { signDisplay: 'exceptZero' });

export const signed = (change: number): string => SIGNED.format(change);
