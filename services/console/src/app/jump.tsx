import { Search } from 'lucide-react';
import { lazy, Suspense, useEffect, useState } from 'react';

const JumpDialog = lazy(() => import('./jump.dialog.js'));
const SHORTCUT = /Mac|iPhone|iPad/.test(navigator.userAgent) ? '⌘K' : 'Ctrl K';

/** Opens the search for a page, by a click or from the keyboard. */
export function Jump() {
  const [isOpen, setOpen] = useState(false);
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== 'k' || !(event.metaKey || event.ctrlKey)) return;
      event.preventDefault();
      setOpen(true);
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
  return (
    <>
      <button
        type="button"
        aria-label="Go to a page"
        title={`Go to a page (${SHORTCUT})`}
        onClick={() => setOpen(true)}
        className="ml-auto grid size-9 place-items-center rounded-lg text-muted hover:bg-sunken hover:text-ink sm:size-8"
      >
        <Search />
      </button>
      <Suspense>{isOpen && <JumpDialog onClose={() => setOpen(false)} />}</Suspense>
    </>
  );
}
