import { Menu, X } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import { Link, Outlet, ScrollRestoration, useLocation, useNavigation } from 'react-router';
import { ActingBanner } from '../acting/acting.banner.js';
import { SignedIn, useSessionUser } from '../auth/signed-in.js';
import { UserPanel } from '../auth/user.panel.js';
import { BalancePanel } from '../billing/balance.panel.js';
import { KillSwitchBanner, KillSwitchControl } from '../kill-switch/kill-switch.js';
import { Button } from '../ui/button.js';
import { Logo } from '../ui/logo.js';
import { Toasts } from '../ui/toast.js';
import { ConnectionBanner, useConnection } from './connection.js';
import { Jump } from './jump.js';
import { Navigation } from './navigation.js';

/** The socket opens while the user and the services are read. */
export function SignedInFrame() {
  const { isOpening, isLost } = useConnection(useSessionUser()?.id);
  return <SignedIn>{!isOpening && <Frame isLost={isLost} />}</SignedIn>;
}

/** A sidebar beside the page, which on a phone is a bar with a menu. */
function Frame({ isLost }: { isLost: boolean }) {
  const { pathname, key } = useLocation();
  const isNavigating = useNavigation().state === 'loading';
  const [menuOpenedAt, openMenuAt] = useState<string>();
  const isMenuOpen = menuOpenedAt === key;

  // A screen reader starts each new page at its content, as it would after a real page load.
  const main = useRef<HTMLElement>(null);
  const shownPath = useRef(pathname);
  useEffect(() => {
    if (shownPath.current !== pathname) main.current?.focus({ preventScroll: true });
    shownPath.current = pathname;
  }, [pathname]);

  return (
    <div className="min-h-dvh md:flex">
      <a href="#content" className="fixed -top-20 left-2 z-30 rounded-lg border bg-surface px-3 py-2 focus:top-2">
        Skip to the content
      </a>
      {isNavigating && <div className="fixed inset-x-0 top-0 z-30 h-0.5 animate-pulse bg-brand" />}
      <header className="sticky top-0 z-20 flex max-h-dvh shrink-0 flex-col border-b bg-surface md:h-dvh md:w-56 md:border-r md:border-b-0">
        <div className="flex h-13 shrink-0 items-center justify-between pr-2 pl-4 md:h-14 md:pl-5">
          <Link to="/" className="rounded">
            <Logo />
          </Link>
          <Jump />
          <Button
            variant="quiet"
            icon={isMenuOpen ? X : Menu}
            aria-label="Menu"
            aria-expanded={isMenuOpen}
            onClick={() => openMenuAt(isMenuOpen ? undefined : key)}
            className="md:hidden"
          />
        </div>
        <div className={`min-h-0 flex-1 flex-col gap-2.5 px-3 pb-3 md:flex ${isMenuOpen ? 'flex' : 'hidden'}`}>
          <Navigation />
          <KillSwitchControl />
          <BalancePanel />
          <UserPanel />
        </div>
      </header>
      <main id="content" ref={main} tabIndex={-1} className="min-w-0 flex-1 outline-none">
        <ActingBanner />
        <ConnectionBanner isLost={isLost} />
        <KillSwitchBanner />
        <Outlet />
      </main>
      <Toasts />
      <ScrollRestoration />
    </div>
  );
}
