import { api } from '#lib/contracts';
import type { ReactNode } from 'react';
import { useRead } from '../api/reads.js';
import { Segments } from '../secrets/segments.js';
import { Card } from '../ui/card.js';
import { useParam } from '../ui/filters.js';
import { ErrorNotice } from '../ui/notice.js';
import type { Key, Policy } from './key.js';
import { type Range, RANGES, scaleOf } from './scale.js';
import { Lane, LANE, PHASES, PLANNED, TRACK } from './timeline.lane.js';
import type { KeyActions } from './use-key-actions.js';

/** In percent. A label nearer than this to "Now" or to an edge would run into it. */
const LABEL_ROOM = { now: 7, edge: 4 };

interface TimelineProps {
  policies: Policy[];
  /** When they were read. */
  now: number;
  /** The one key that it is about. */
  only?: Key;
  actions?: KeyActions;
  footer?: ReactNode;
}

export function Timeline({ policies, now, only, actions, footer }: TimelineProps) {
  // A version's own times do not say when it was gone back to, or revoked.
  const restored = useRead(api.keys.history, { ...only, action: 'restored', per_page: 100 });
  const revoked = useRead(api.keys.history, { ...only, action: 'revoked', per_page: 100 });
  const changes = [restored, revoked].flatMap(({ data }) => data?.items ?? []);
  // A publish period is minutes long, and would be a hairline among months.
  const isRotating = policies.some(({ enabled, next_rotation_at }) => enabled && !next_rotation_at);
  const [range = isRotating ? 'hours' : 'months', setRange] = useParam('range', Object.keys(RANGES) as Range[]);
  const scale = scaleOf(range, now);
  const labelled = scale.ticks.filter(
    ({ x }) => Math.abs(x - scale.x(now)) > LABEL_ROOM.now && Math.min(x, 100 - x) > LABEL_ROOM.edge,
  );
  const ranges = Object.entries(RANGES).map(([value, { label }]) => ({ value, label }));
  return (
    <Card
      flush
      title="Rotation timeline"
      aside={<Segments name="range" label="Range" options={ranges} value={range} onChange={setRange} />}
    >
      <ErrorNotice error={restored.error ?? revoked.error} />
      <div aria-hidden className={`py-2 text-xs whitespace-nowrap text-muted ${LANE}`}>
        <div className={`md:col-start-2 ${TRACK}`}>
          <div className="relative col-start-2 h-4">
            {labelled.map(({ x, label }, index) => (
              <span
                key={x}
                className={`absolute -translate-x-1/2 ${index === 0 || index === labelled.length - 1 ? '' : 'max-lg:hidden'}`}
                style={{ left: `${x}%` }}
              >
                {label}
              </span>
            ))}
            <span className="absolute -translate-x-1/2 font-medium text-ink" style={{ left: `${scale.x(now)}%` }}>
              Now
            </span>
          </div>
        </div>
      </div>
      <ul aria-label="Keys">
        {policies.map((policy) => (
          <Lane
            key={`${policy.kind} ${policy.owner}`}
            mostVersions={only ? 12 : 4}
            {...{ policy, changes, scale, actions }}
          />
        ))}
      </ul>
      <div className="flex flex-wrap items-center gap-x-4 gap-y-1 border-t px-4 py-2.5 text-xs text-muted">
        {Object.values(PHASES).map(({ label, colour }) => (
          <span key={label} className="flex items-center gap-1.5">
            <span className={`size-2.5 rounded-xs bg-current ${colour}`} />
            {label}
          </span>
        ))}
        <span className="mr-auto flex items-center gap-1.5">
          <span className={`size-2.5 rounded-xs ${PLANNED}`} />
          Planned
        </span>
        {footer}
      </div>
    </Card>
  );
}
