import { api } from '#lib/contracts';
import { useRead } from '../api/reads.js';
import { words } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { ErrorNotice } from '../ui/notice.js';
import { type HistoryEntry, just, type Policy, type Version } from './key.js';
import { AgeMeter, KeyLink, NextRotation, Rewrap } from './key.parts.js';
import { type Phase, type PhaseName, phasesOf } from './phases.js';
import type { Scale } from './scale.js';
import type { KeyActions } from './use-key-actions.js';

export const PHASES: Record<PhaseName, { label: string; colour: string }> = {
  pending: { label: 'Published, not yet used', colour: 'text-info' },
  active: { label: 'Active', colour: 'text-good' },
  overdue: { label: 'Overdue', colour: 'text-warn' },
  retiring: { label: 'Retiring', colour: 'text-accent' },
  revoked: { label: 'Revoked', colour: 'text-bad' },
};
export const PLANNED = 'border border-dashed border-current bg-current/15';

export const LANE = 'grid gap-x-5 gap-y-2 px-4 md:grid-cols-[15rem_minmax(0,1fr)]';
export const TRACK = 'grid grid-cols-[5.5rem_minmax(0,1fr)]';

const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

function told({ name, from, to, planned }: Phase): string {
  if (planned) return `Planned: ${name} until ${MOMENT.format(to)}`;
  return name === 'revoked'
    ? `Revoked ${MOMENT.format(from)}`
    : `${PHASES[name].label}: ${MOMENT.formatRange(from, Math.max(from, to))}`;
}

function Track({ version: { version, state }, phases, scale }: { version: Version; phases: Phase[]; scale: Scale }) {
  return (
    <div
      role="img"
      aria-label={`Version ${version}, ${state}. ${phases.map(told).join('. ')}`}
      className={`h-6 items-center ${TRACK}`}
    >
      <span className="text-xs whitespace-nowrap text-muted">
        <span className="font-medium text-ink tabular-nums">v{version}</span> {words(state)}
      </span>
      <div className="relative h-3">
        {/* What has happened is drawn over what is planned, so that a short phase still shows. */}
        {phases
          .toSorted((a, b) => Number(!a.planned) - Number(!b.planned))
          .map((phase, index) => (
            <span
              key={index}
              title={told(phase)}
              className={`absolute inset-y-0 min-w-1.5 rounded-xs ${PHASES[phase.name].colour} ${phase.planned ? PLANNED : 'bg-current'}`}
              style={{ left: `${scale.x(phase.from)}%`, width: `${scale.x(phase.to) - scale.x(phase.from)}%` }}
            />
          ))}
      </div>
    </div>
  );
}

/** One key's newest versions. The timeline and the key's page share this read. */
export const useVersions = (key: Pick<Policy, 'kind' | 'owner'>) =>
  useRead(api.keys.list, { ...just(key), per_page: 100 });

interface LaneProps {
  policy: Policy;
  changes: HistoryEntry[];
  scale: Scale;
  mostVersions: number;
  actions?: KeyActions;
}

export function Lane({ policy, changes, scale, mostVersions, actions }: LaneProps) {
  const query = useVersions(policy);
  const versions = query.data?.items ?? [];
  const active = versions.find(({ state }) => state === 'active');
  const now = Math.max(scale.now, query.dataUpdatedAt);
  const tracks = versions
    .map((version) => ({
      version,
      phases: phasesOf(version, versions, changes, now, policy.enabled ? policy.interval_seconds : undefined).filter(
        ({ to }) => to >= scale.from,
      ),
    }))
    .filter(({ phases }) => phases.length > 0);
  const shown = tracks.filter(({ version }, index) => index < mostVersions || !version.retired_at);
  return (
    <li className={`border-t text-sm max-md:py-3 ${LANE}`}>
      <div className="space-y-1.5 md:py-3">
        <div className="flex items-start justify-between gap-2">
          <div className="min-w-0">
            <KeyLink of={policy} />
            <div className="text-xs">
              <NextRotation policy={policy} />
            </div>
          </div>
          {actions && query.data && (
            <Menu
              label={`Actions for ${policy.kind} key of ${policy.owner}`}
              items={Object.values(actions.ofKey(policy, versions))}
            />
          )}
        </div>
        {active && <AgeMeter active={active} policy={policy} />}
        {versions.map(({ id, rewrap }) => rewrap && <Rewrap key={id} {...rewrap} />)}
      </div>
      <div className="relative flex flex-col justify-center md:py-3">
        <div aria-hidden className={`absolute inset-0 ${TRACK}`}>
          <div className="relative col-start-2">
            {scale.ticks.map(({ x }) => (
              <span key={x} className="absolute inset-y-0 border-l" style={{ left: `${x}%` }} />
            ))}
            <span className="absolute inset-y-0 border-l border-ink/60" style={{ left: `${scale.x(scale.now)}%` }} />
          </div>
        </div>
        <div className="relative">
          <ErrorNotice error={query.error} retry={() => query.refetch()} />
          {query.isPending && (
            <div role="status" className="h-3 animate-pulse rounded bg-sunken">
              <span className="sr-only">Loading</span>
            </div>
          )}
          {shown.map((track) => (
            <Track key={track.version.id} {...track} scale={scale} />
          ))}
          {tracks.length > shown.length && (
            <p className="text-xs text-muted">and {tracks.length - shown.length} earlier</p>
          )}
        </div>
      </div>
    </li>
  );
}
