import { api } from '#lib/contracts';
import { useRead } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Card } from '../ui/card.js';
import { Meter } from '../ui/facts.js';
import { count, number } from '../ui/format.js';
import { Loaded } from '../ui/states.js';

export function LimitsCard() {
  const inUse = useRead(api.accountLimits.get, {});
  // Billing knows a new plan's limits a moment before the services that enforce them do.
  const plan = useRead(api.plans.current, {}).data;
  return (
    <Card title="Limits in use">
      <Loaded query={inUse}>
        {({ concurrent_executions: executions, seats, requests_per_minute: requests }) => {
          const limits = plan?.limits ?? {
            concurrent_executions: executions.value,
            seats: seats.value,
            requests_per_minute: requests.value,
          };
          return (
            <>
              <Limit label="Executions at once" used={executions.used} limit={limits.concurrent_executions} />
              <Limit
                label={seats.invited > 0 ? `Seats, with ${count(seats.invited, 'invitation')}` : 'Seats'}
                used={seats.used}
                limit={limits.seats}
              />
              <Limit label="Requests a minute" limit={limits.requests_per_minute} />
            </>
          );
        }}
      </Loaded>
      {plan && plan.entitlements.length > 0 && (
        <p className="flex flex-wrap items-center gap-1.5 text-sm">
          <span className="mr-auto">Entitlements</span>
          {plan.entitlements.map((entitlement) => (
            <Badge key={entitlement}>{entitlement}</Badge>
          ))}
        </p>
      )}
    </Card>
  );
}

function Limit({ label, used, limit }: { label: string; used?: number; limit: number | null }) {
  const most = limit === null ? 'no limit' : number(limit);
  return (
    <div className="space-y-1.5 text-sm">
      <p className="flex justify-between gap-3">
        {label}
        <span className="text-muted tabular-nums">
          {used === undefined ? (
            limit === null ? (
              'No limit'
            ) : (
              `Up to ${most}`
            )
          ) : (
            <>
              <span className="font-medium text-ink">{number(used)}</span>
              {limit === null ? `, ${most}` : ` of ${most}`}
            </>
          )}
        </span>
      </p>
      {used !== undefined && limit !== null && <Meter {...{ label, used, limit }} />}
    </div>
  );
}
