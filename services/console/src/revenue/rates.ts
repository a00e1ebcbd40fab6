const PERCENT = new Intl.NumberFormat(undefined, { style: 'percent', maximumFractionDigits: 1 });

/** A rate is null when there was nothing to lose or to keep. */
export const percent = (rate: number | null): string => (rate === null ? '—' : PERCENT.format(rate));
