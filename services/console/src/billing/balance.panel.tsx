import { api } from '#lib/contracts';
import { Link } from 'react-router';
import { useRead } from '../api/reads.js';
import { number } from '../ui/format.js';

export function BalancePanel() {
  const { data, error } = useRead(api.billing.balance, {});
  if (!data && !error) return null;
  return (
    <section aria-label="Balance">
      <Link
        to="/billing"
        title={error?.message ?? (data?.held ? `${number(data.held)} more are held for calls under way` : undefined)}
        className="flex h-9 items-center justify-between gap-2 rounded-lg border px-2.5 text-sm hover:bg-sunken md:h-8"
      >
        <span className="text-muted">Credits</span>
        {data && !error ? (
          <span className={`truncate font-semibold tabular-nums ${data.available + data.held === 0 ? 'text-bad' : ''}`}>
            {number(data.available)}
          </span>
        ) : (
          <span className="text-bad">Could not be read</span>
        )}
      </Link>
    </section>
  );
}
