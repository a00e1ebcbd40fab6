import { CONSOLE_HOST_VERSION, type ConsoleOffer, type ListedExtension } from '#lib/contracts';
import { PlugZap, RefreshCw, TriangleAlert, Unplug } from 'lucide-react';
import { Component, type ReactNode, Suspense, use, useEffect, useLayoutEffect, useState } from 'react';
import { useLocation, useRoutes } from 'react-router';
import { ExtensionsContext, useExtensionList } from '../api/extensions.js';
import { type BroughtPage, useBrought } from '../app/brought.js';
import { NotFoundPage, Permitted } from '../app/fallback.pages.js';
import { Button, LinkButton } from '../ui/button.js';
import { capitalized } from '../ui/format.js';
import { ErrorNotice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Empty, Loading } from '../ui/states.js';
import { applySheet, loadedPages, loadPages } from './modules.js';

const RELOAD = <Button onClick={() => location.reload()}>Reload</Button>;

/** The extension whose page this tab last showed at each address. */
const shownAt = new Map<string, string>();

/** Any address that is not the core's. */
export default function ExtensionPage() {
  const { pathname } = useLocation();
  const routes = useBrought().pages.map((page) => ({
    path: page.path,
    element: (
      <Permitted needs={page.needs}>
        <Versions key={pathname} page={page} />
      </Permitted>
    ),
  }));
  return useRoutes([...routes, { path: '*', element: <Unclaimed was={shownAt.get(pathname)} /> }]);
}

function Unclaimed({ was }: { was: string | undefined }) {
  const extensions = use(ExtensionsContext);
  if (!extensions) return <Unlisted />;
  if (!was || extensions.some(({ name }) => name === was)) return <NotFoundPage />;
  return (
    <Page title="No longer here">
      <Empty
        icon={Unplug}
        title={`${capitalized(was)} has been turned off`}
        action={<LinkButton to="/">Go to the start</LinkButton>}
      >
        This page belongs to that extension. It will be back if an operator turns it on again.
      </Empty>
    </Page>
  );
}

function Unlisted() {
  const { error, refetch } = useExtensionList();
  return (
    <Page title="Not available" description="This may be a page of an extension, and their list could not be read.">
      {error ? <ErrorNotice error={error} retry={refetch} /> : <Loading />}
    </Page>
  );
}

/** An upgrade does not replace a page that is in use, since something may have been typed into it. */
function Versions({ page: { extension, path } }: { page: BroughtPage }) {
  const latest = extension.console as ConsoleOffer;
  const [opened, open] = useState(latest);
  const offer = loadedPages(opened) ? opened : latest;
  if (offer.module !== opened.module) open(offer);
  const { pathname } = useLocation();
  useEffect(() => void shownAt.set(pathname, extension.name), [pathname, extension.name]);
  const name = capitalized(extension.name);

  if (offer.host !== CONSOLE_HOST_VERSION)
    return (
      <Trouble title={`${name} is made for another version of Retinue`} action={RELOAD}>
        If reloading does not help, ask an operator to upgrade the older of the two.
      </Trouble>
    );
  return (
    <>
      <div aria-live="polite">
        {offer.module !== latest.module && (
          <p className="flex items-center justify-center gap-2 bg-info-soft px-4 py-1.5 text-sm text-info">
            <RefreshCw />
            {name} has been upgraded.
            <button type="button" className="font-medium underline" onClick={() => open(latest)}>
              Open the new page
            </button>
          </p>
        )}
        {!extension.is_running && loadedPages(offer) && (
          <p className="flex items-center justify-center gap-2 bg-warn-soft px-4 py-1.5 text-sm text-warn">
            <Unplug />
            {name} is not running. Nothing can be read or saved until it is back.
          </p>
        )}
      </div>
      <Module key={offer.module} {...{ extension, offer, path }} />
    </>
  );
}

function Module({ extension, offer, path }: { extension: ListedExtension; offer: ConsoleOffer; path: string }) {
  const { name, is_running } = extension;
  const [pages, setPages] = useState(() => loadedPages(offer));
  const [failure, setFailure] = useState<unknown>();
  const [tries, setTries] = useState(0);
  useEffect(() => {
    setFailure(undefined);
    if (!pages && is_running) loadPages(offer).then(setPages, setFailure);
  }, [pages, is_running, offer, tries]);
  useLayoutEffect(() => pages && applySheet(offer.stylesheet), [pages, offer.stylesheet]);

  const Shown = pages?.[path];
  if (Shown)
    return (
      <Boundary name={name}>
        <div data-extension={name}>
          <Suspense fallback={<Waiting />}>
            <Shown />
          </Suspense>
        </div>
      </Boundary>
    );
  if (pages)
    return (
      <Trouble title="This page is missing">
        The module of {name} has no page for {path}.
      </Trouble>
    );
  if (!is_running)
    return (
      <Page title="Not available">
        <Empty icon={PlugZap} title={`${capitalized(name)} is not running`}>
          This page belongs to that extension, and opens by itself once it is back.
        </Empty>
      </Page>
    );
  if (failure === undefined) return <Waiting />;
  return (
    <Trouble
      title={`The pages of ${name} could not be loaded`}
      // The console itself may have been upgraded, and its own files be gone.
      action={tries > 0 ? RELOAD : <Button onClick={() => setTries(1)}>Try again</Button>}
    >
      {causeOf(failure)}
    </Trouble>
  );
}

const causeOf = (error: unknown): string => (error instanceof Error ? error.message : 'The cause is unknown.');

function Waiting() {
  return (
    <div className="mx-auto max-w-6xl px-4 py-5 md:px-8 md:py-7">
      <Loading />
    </div>
  );
}

function Trouble({ title, action, children }: { title: string; action?: ReactNode; children: ReactNode }) {
  return (
    <Page title="Something went wrong">
      <Empty icon={TriangleAlert} title={title} action={action}>
        <span className="wrap-anywhere">{children}</span>
      </Empty>
    </Page>
  );
}

/** A page that throws leaves the frame, and so the rest of the console, in place. */
class Boundary extends Component<{ name: string; children: ReactNode }, { cause?: string }> {
  override state: { cause?: string } = {};

  static getDerivedStateFromError = (error: unknown) => ({ cause: causeOf(error) });

  override render() {
    if (this.state.cause === undefined) return this.props.children;
    const retry = <Button onClick={() => this.setState({ cause: undefined })}>Try again</Button>;
    return (
      <Trouble title={`This page of ${this.props.name} has failed`} action={retry}>
        {this.state.cause}
      </Trouble>
    );
  }
}
