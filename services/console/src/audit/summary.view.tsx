import { api, AUDIT_OUTCOMES } from '#lib/contracts';
import { Link } from 'react-router';
import { useRead } from '../api/reads.js';
import { Card } from '../ui/card.js';
import { Stat, Stats } from '../ui/facts.js';
import { Filters, SelectFilter } from '../ui/filters.js';
import { number, words } from '../ui/format.js';
import { Loaded } from '../ui/states.js';
import { SUBJECTS, useDirectory } from '../users/directory.js';
import { Nothing } from '../users/found.js';
import { PERIODS, useAuditFilters } from './audit-filters.js';
import { actionWords } from './audit-words.js';
import { MoreFilters } from './filters.view.js';

export function SummaryView() {
  const { given, filters } = useAuditFilters();
  const summary = useRead(api.audit.summary, { from: filters.from, to: filters.to }, { keep: true });
  const { nameOf } = useDirectory(SUBJECTS);
  return (
    <>
      <Filters>
        {!given.from && (
          <SelectFilter
            param="days"
            label="Period"
            any={given.to ? 'The 7 days' : 'Last 7 days'}
            options={PERIODS.filter(({ value }) => value !== '7')}
          />
        )}
        <MoreFilters periodOnly nameOf={nameOf} />
      </Filters>
      <Loaded query={summary}>
        {(sums) => {
          const period = { from: sums.from, ...(given.to && { to: sums.to }) };
          const outcomes = AUDIT_OUTCOMES.map((value) => ({ value, count: sums.outcomes[value] }));
          return (
            <>
              <Stats>
                <Stat label="Sign-ins" value={number(sums.sign_ins)} />
                <Stat label="Failed sign-ins" value={number(sums.failed_sign_ins)} />
                <Stat label="Secrets revealed" value={number(sums.secret_reveals)} />
                <Stat label="Changes of access" value={number(sums.grant_changes)} />
                <Stat label="Agents denied" value={number(sums.agent_denials)} />
                <Stat label="By other accounts" value={number(sums.operator_acts)} />
              </Stats>
              <div className="grid gap-5 lg:grid-cols-2">
                <Ranking title="Outcomes" rows={outcomes} filter="outcome" labelOf={words} period={period} />
                <Ranking
                  title="Actions most refused"
                  rows={sums.refused_actions}
                  filter="action"
                  labelOf={actionWords}
                  period={period}
                />
                <Ranking
                  title="Actors most refused"
                  rows={sums.refused_actors}
                  filter="actor_id"
                  labelOf={nameOf}
                  period={period}
                />
                <Ranking
                  title="Addresses most refused"
                  rows={sums.refused_addresses}
                  filter="ip"
                  labelOf={String}
                  period={period}
                />
              </div>
            </>
          );
        }}
      </Loaded>
    </>
  );
}

interface RankingProps {
  title: string;
  rows: { value: string; count: number }[];
  /** Each row leads to the records with its value in this filter. */
  filter: string;
  period: Record<string, string>;
  labelOf(value: string): string;
}

function Ranking({ title, rows, filter, period, labelOf }: RankingProps) {
  const most = Math.max(1, ...rows.map(({ count }) => count));
  return (
    <Card title={title} flush>
      {rows.length === 0 && <Nothing>Nothing was refused in this period.</Nothing>}
      <ul className="space-y-1 p-2 text-sm empty:hidden">
        {rows.map(({ value, count }) => (
          <li key={value}>
            <Link
              to={{ search: new URLSearchParams({ ...period, [filter]: value }).toString() }}
              className="relative isolate flex h-8 items-center justify-between gap-3 rounded-md px-2 hover:bg-sunken"
            >
              <span
                className="absolute inset-y-0 left-0 -z-1 rounded-md bg-accent-soft"
                style={{ width: `${(count / most) * 100}%` }}
              />
              <span className="truncate">{labelOf(value)}</span>
              <span className="font-medium tabular-nums">{number(count)}</span>
            </Link>
          </li>
        ))}
      </ul>
    </Card>
  );
}
