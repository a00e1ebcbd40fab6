import { api } from '#lib/contracts';
import { useQuery } from '@tanstack/react-query';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { number } from '../ui/format.js';

export function BalancePanel() {
  const isShown = useCan()(api.billing.balance);
  const { data, error, refetch } = useQuery({
    queryKey: ['billing', 'balance'],
    queryFn: () => client.billing.balance(),
    enabled: isShown,
  });
  if (!isShown || (!data && !error)) return null;
  return (
    <section aria-label="Balance" className="rounded-lg border px-3 py-2">
      <p className="text-xs text-muted">Credits available</p>
      {error ? (
        <p className="text-sm text-bad" title={error.message}>
          Could not be read.{' '}
          <button type="button" className="link" onClick={() => void refetch()}>
            Retry
          </button>
        </p>
      ) : (
        data && (
          <p className="flex flex-wrap items-baseline justify-between gap-x-2 tabular-nums">
            <span className="font-semibold">{number(data.available)}</span>
            {data.held > 0 && <span className="text-xs text-muted">{number(data.held)} held</span>}
          </p>
        )
      )}
    </section>
  );
}
