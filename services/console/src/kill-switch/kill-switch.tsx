import { api } from '#lib/contracts';
import { OctagonX } from 'lucide-react';
import { lazy, type ReactNode, Suspense, useState } from 'react';
import { useCan } from '../api/permissions.js';
import { Button, LinkButton } from '../ui/button.js';
import { Time } from '../ui/time.js';
import { useKillSwitches } from './use-engaged.js';

const KillSwitchDialog = lazy(() => import('./kill-switch.dialog.js'));

/** The dialog keeps to what it was opened for, even if someone else moves the switch meanwhile. */
function useSwitchDialog() {
  const [intent, setIntent] = useState<'engage' | 'release'>();
  const shown = intent && (
    <Suspense>
      <KillSwitchDialog intent={intent} onClose={() => setIntent(undefined)} />
    </Suspense>
  );
  return { open: setIntent, shown };
}

export function KillSwitchControl() {
  const isEngaged = Boolean(useKillSwitches().data?.account);
  const dialog = useSwitchDialog();
  if (!useCan()(api.killSwitches.engage)) return null;
  return (
    <>
      <button
        type="button"
        onClick={() => dialog.open(isEngaged ? 'release' : 'engage')}
        className={`flex h-10 shrink-0 items-center gap-2.5 rounded-lg px-2.5 text-sm font-medium hover:bg-bad-soft hover:text-bad md:h-7.5 ${isEngaged ? 'bg-bad-soft text-bad' : 'text-muted'}`}
      >
        <OctagonX className="text-bad" />
        Kill switch
        {isEngaged && <span className="ml-auto text-xs">Engaged</span>}
      </button>
      {dialog.shown}
    </>
  );
}

export function KillSwitchBanner() {
  const { account, system } = useKillSwitches().data ?? {};
  const can = useCan();
  const dialog = useSwitchDialog();
  return (
    <>
      {system && (
        <Banner title="The operator has stopped every agent." {...system}>
          {can(api.killSwitches.releaseSystem) && <LinkButton to="/system/kill-switch">Go to the switch</LinkButton>}
        </Banner>
      )}
      {account && (
        <Banner title="The kill switch has stopped every agent." {...account}>
          {can(api.killSwitches.release) && <Button onClick={() => dialog.open('release')}>Release</Button>}
        </Banner>
      )}
      {dialog.shown}
    </>
  );
}

function Banner(props: { title: string; reason: string; since: string; children: ReactNode }) {
  return (
    <div
      role="alert"
      className="flex min-h-12 items-center gap-2.5 border-b border-bad/30 bg-bad-soft px-4 py-2 md:px-8"
    >
      <OctagonX className="text-bad" />
      <p className="min-w-0 flex-1 text-sm wrap-anywhere">
        <strong className="font-semibold text-bad">{props.title}</strong> {props.reason}{' '}
        <span className="whitespace-nowrap text-muted">
          Since <Time at={props.since} />
        </span>
      </p>
      {props.children}
    </div>
  );
}
