import { api, type Execution, MAX_SUBSCRIPTIONS } from '#lib/contracts';
import { Plus, Radar } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useAll, useList, useRead } from '../api/reads.js';
import { LinkButton } from '../ui/button.js';
import { Filters, SearchFilter, useParam } from '../ui/filters.js';
import { count } from '../ui/format.js';
import { ErrorNotice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Empty, Loading } from '../ui/states.js';
import { IdleCard } from './idle.card.js';
import { RoomCard } from './room.card.js';
import { followedOf, roomsOf } from './rooms.js';
import { LINES } from './stage.js';
import { useLingering } from './use-lingering.js';

/** The rest of the socket's places are left for other parts, and for those that are just being given up. */
const MOST_FOLLOWED = MAX_SUBSCRIPTIONS * 0.6;
const UNSEARCHED = 8;
/** Thousands may wait, and the list is read again whenever one changes. */
const MOST_SHOWN = 100;

function summaryOf(underWay: Execution[], total: number): string {
  if (underWay.length === 0) return 'All is quiet.';
  if (total > underWay.length) return `The newest ${underWay.length} of ${count(total, 'execution')} under way.`;
  const waiting = underWay.filter(({ status }) => status === 'waiting').length;
  const halted = underWay.filter(({ status }) => status === 'halted').length;
  const parts = [
    `${count(underWay.length, 'execution')} under way`,
    waiting && `${waiting} waiting`,
    halted && `${halted} halted`,
  ];
  return `${parts.filter(Boolean).join(', ')}.`;
}

function Legend() {
  return (
    <div aria-hidden className="flex flex-wrap items-center gap-x-4 text-xs text-muted max-sm:order-last sm:mr-2">
      {Object.values(LINES).map(({ label, ink, stroke }) => (
        <span key={label} className="flex items-center gap-1.5">
          <svg viewBox="0 0 22 4" stroke="currentColor" strokeLinecap="round" className={`w-5.5 ${ink}`}>
            <path d="M1 2H21" {...stroke} className="" />
          </svg>
          {label}
        </span>
      ))}
    </div>
  );
}

export default function FloorPage() {
  const can = useCan();
  const workforces = useAll(api.workforces.list, {});
  const underWay = useRead(api.executions.list, { stage: 'under_way', per_page: MOST_SHOWN });
  const totalUnderWay = underWay.data?.pagination.total_count ?? 0;
  const ended = useList(api.executions.list, { stage: 'ended' });
  const [search = ''] = useParam('q');
  const shown = useLingering(underWay.data?.items).map((each) => ended.data?.find(({ id }) => id === each.id) ?? each);
  const rooms = roomsOf(workforces.data ?? [], shown);
  const matches = (name: string, agents: { name: string }[] = []) =>
    [name, ...agents.map((agent) => agent.name)].some((each) => each.toLowerCase().includes(search.toLowerCase()));
  const busy = rooms.busy.filter(({ workforce, executions }) =>
    matches(workforce?.name ?? executions[0].workforce_name, workforce?.agents),
  );
  const idle = rooms.idle.filter(({ name, agents }) => matches(name, agents));
  const followed = followedOf(busy, MOST_FOLLOWED);
  const total = rooms.busy.length + rooms.idle.length;
  const failed = [underWay, workforces, ended].find(({ error }) => error);
  const isPartial = !can(api.executions.list, { id: '', created_by: null });

  const description = (
    <span role="status">
      {underWay.data ? summaryOf(underWay.data.items, totalUnderWay) : 'Every agent, as it works.'}
      {isPartial && ' You see only the executions that are open to you.'}
    </span>
  );
  const actions = (
    <>
      {busy.length > 0 && <Legend />}
      {total > 0 && can(api.executions.start) && (
        <LinkButton to="/executions/new" variant="primary" icon={Plus}>
          New execution
        </LinkButton>
      )}
    </>
  );
  const isRead = underWay.data && !workforces.isLoading;
  return (
    <Page wide title="Floor" description={description} actions={actions}>
      <ErrorNotice error={failed?.error} retry={failed?.refetch} />
      {!isRead && !failed && <Loading />}
      {isRead && !failed && total === 0 && (
        <Empty
          icon={Radar}
          title="The floor is empty"
          action={
            can(api.workforces.create) && (
              <LinkButton to="/welcome" variant="primary">
                Set up a workforce
              </LinkButton>
            )
          }
        >
          Each workforce gets a room here, where you watch its agents think, use tools and consult each other.
        </Empty>
      )}
      {(total > UNSEARCHED || search) && (
        <Filters>
          <SearchFilter label="Search workforces and agents" />
          {busy.length + idle.length === 0 && <span className="text-sm text-muted">Nothing matches.</span>}
        </Filters>
      )}
      {isRead && busy.length > 0 && (
        <div
          className={`grid grid-cols-1 gap-4 ${busy.length > 2 ? 'xl:grid-cols-2' : busy.length > 1 ? 'min-[110rem]:grid-cols-2' : ''}`}
        >
          {busy.map((room) => (
            <RoomCard key={room.id} room={room} followed={followed} />
          ))}
        </div>
      )}
      {isRead && idle.length > 0 && (
        <section>
          <h2 className="mb-2 text-sm font-medium text-muted">
            {totalUnderWay > MOST_SHOWN ? 'Other workforces' : 'Idle'}
          </h2>
          <ul className="grid grid-cols-[repeat(auto-fill,minmax(min(19rem,100%),1fr))] gap-3">
            {idle.map((workforce) => (
              <IdleCard
                key={workforce.id}
                workforce={workforce}
                last={ended.data?.find((each) => each.workforce_id === workforce.id)}
              />
            ))}
          </ul>
        </section>
      )}
    </Page>
  );
}
