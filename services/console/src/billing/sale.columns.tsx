import { type api, formatMoney } from '#lib/contracts';
import type { ItemOf } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { count } from '../ui/format.js';
import { idIn } from '../ui/ids.js';
import { RowTitle } from '../ui/list.table.js';
import type { Column } from '../ui/table.js';
import { Money } from './amount.fields.js';
import { Day, spanText } from './day.js';
import { usePlanName } from './names.js';
import { MANUAL, providerName } from './providers.js';

export type Sale = ItemOf<typeof api.sales.list>;

function Reversed({ amount, reversed, currency }: Sale) {
  if (reversed === 0) return null;
  return <Badge tone="warn">{reversed >= amount ? 'Returned' : `${formatMoney(reversed, currency)} returned`}</Badge>;
}

export function useSaleColumns({ isCrowded = false } = {}): Column<Sale>[] {
  const planName = usePlanName();
  return [
    {
      heading: 'For',
      cell: (sale) => (
        <RowTitle
          name={sale.plan ? planName(sale.plan) : count(sale.credits, 'credit')}
          badges={<Reversed {...sale} />}
        >
          {sale.period_start && sale.period_end && spanText(sale.period_start, sale.period_end)}
        </RowTitle>
      ),
    },
    {
      heading: 'Through',
      minor: true,
      cell: ({ provider, refs }) => (
        <>
          {providerName(provider)}
          <span title={refs.join(', ')} className="block max-w-44 truncate font-mono text-xs text-muted">
            {/* A manual payment with no reference is given an id that says nothing. */}
            {!(provider === MANUAL && idIn(refs[0])) && refs[0]}
          </span>
        </>
      ),
    },
    { heading: 'Paid', minor: isCrowded, cell: ({ paid_at }) => <Day at={paid_at} /> },
    { heading: 'Amount', numeric: true, cell: (sale) => <Money {...sale} /> },
  ];
}
