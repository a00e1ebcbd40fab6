import { VenetianMask } from 'lucide-react';
import { useEffect } from 'react';
import { type Acting, acting, ACTING_OVER, stopActing } from '../api/acting.js';
import { Button } from '../ui/button.js';
import { Time } from '../ui/time.js';
import { LEFT_KEY } from './begin.js';

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const HOME = '/profile/acting';

/** The next page ends an impersonation, so that this one is not refused half-way through its reads. */
function leave({ kind, id }: Acting): void {
  if (kind === 'impersonation') sessionStorage.setItem(LEFT_KEY, id);
  stopActing(HOME);
}

function Banner({ lent }: { lent: Acting }) {
  useEffect(() => {
    const left = Date.parse(lent.ends_at) - Date.now();
    const timer = left < LONGEST_TIMER_MS ? setTimeout(() => stopActing(ACTING_OVER), left) : undefined;
    return () => clearTimeout(timer);
  }, [lent]);
  return (
    <section
      aria-label="Acting for another"
      className="sticky top-13 z-15 flex flex-wrap items-center gap-x-3 gap-y-1.5 border-b-2 border-warn bg-warn-soft px-4 py-2 text-sm text-warn md:top-0 md:px-8"
    >
      <VenetianMask className="max-sm:hidden" />
      <p className="min-w-0 flex-1 basis-64 wrap-anywhere">
        <strong className="font-semibold">You are acting as {lent.email}</strong> in this tab, until{' '}
        <Time at={lent.ends_at} />. Your changes are recorded under both names.
      </p>
      <Button onClick={() => leave(lent)} className="text-ink">
        {lent.kind === 'impersonation' ? 'End and go back' : 'Go back to your account'}
      </Button>
    </section>
  );
}

export const ActingBanner = () => acting && <Banner lent={acting} />;

/** The way back, for when the console cannot be shown. */
export const ActingExit = () =>
  acting && <Button onClick={() => acting && leave(acting)}>Go back to your account</Button>;
