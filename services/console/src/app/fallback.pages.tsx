import { Compass, Lock, TriangleAlert } from 'lucide-react';
import { type ReactNode, use } from 'react';
import { Navigate, Outlet, useLocation, useRouteError } from 'react-router';
import { useCan } from '../api/permissions.js';
import { ServicesContext } from '../api/services.js';
import { useIsFirstRun } from '../first-run/use-first-run.js';
import { Button, LinkButton } from '../ui/button.js';
import { Page } from '../ui/page.js';
import { Empty, WhyClosed } from '../ui/states.js';
import { lackedFor, type PageRoute, useMenu } from './pages.js';

export function HomePage() {
  const first = useMenu().find(({ name }) => name !== 'profile')?.first;
  const isFirstRun = useIsFirstRun();
  if (isFirstRun === undefined) return null;
  if (isFirstRun) return <Navigate to="/welcome" replace />;
  if (first) return <Navigate to={first.path} replace />;
  return (
    <Page title="Welcome">
      <Empty icon={Lock} title="Nothing is open to you">
        Ask an administrator of your account for a role.
      </Empty>
    </Page>
  );
}

export function Permitted({ children, ...page }: Pick<PageRoute, 'needs' | 'andOneOf'> & { children?: ReactNode }) {
  const services = use(ServicesContext);
  const lacked = lackedFor(useCan(), page);
  const { pathname } = useLocation();
  // What was typed or opened for one thing is not carried to the next.
  if (!lacked) return children ?? <Outlet key={pathname} />;
  if (!services.includes(lacked.service)) return <NotFoundPage />;
  return (
    <Page title="Not permitted">
      <Empty icon={Lock} title="This page is closed to you">
        <WhyClosed operation={lacked} />
      </Empty>
    </Page>
  );
}

export function NotFoundPage() {
  return (
    <Page title="Not found">
      <Empty icon={Compass} title="There is no such page" action={<LinkButton to="/">Go to the start</LinkButton>}>
        The address may be mistyped or out of date.
      </Empty>
    </Page>
  );
}

export function CrashPage() {
  const error = useRouteError();
  return (
    <main>
      <Page title="Something went wrong" narrow>
        <Empty
          icon={TriangleAlert}
          title="This page could not be shown"
          action={<Button onClick={() => location.reload()}>Reload</Button>}
        >
          {error instanceof Error ? error.message : 'The cause is unknown.'}
        </Empty>
      </Page>
    </main>
  );
}
