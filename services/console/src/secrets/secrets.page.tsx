import { api } from '#lib/contracts';
import { CalendarCheck, Download, KeyRound, Plus, SearchX, Trash2, Upload } from 'lucide-react';
import { useCan } from '../api/permissions.js';
import { useList } from '../api/reads.js';
import { Button, LinkButton } from '../ui/button.js';
import { Filters, SearchFilter, SelectFilter, useParam } from '../ui/filters.js';
import { ErrorNotice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Empty, Loading, More } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { SOON_DAYS } from './expiry.badge.js';
import { ExportDialog } from './export.dialog.js';
import { Folders, Trail } from './folders.view.js';
import { OwnerFilter } from './names.js';
import { pathAt } from './places.js';
import { SecretsTable } from './secrets.table.js';
import { usePlace } from './use-place.js';

const VIEWS = {
  all: { label: 'In use, without folders', filters: {} },
  expired: { label: 'Expired', filters: { expires_within_days: 0 } },
  expiring: { label: `Expires within ${SOON_DAYS} days`, filters: { expires_within_days: SOON_DAYS } },
  deleted: { label: 'Deleted', filters: { state: 'deleted' } },
} as const;
type View = keyof typeof VIEWS;

export default function SecretsPage() {
  const can = useCan();
  const dialog = useDialog();
  const place = usePlace();
  const [q] = useParam('q');
  const [view] = useParam('show', Object.keys(VIEWS) as View[]);
  const isBrowsing = !q && !view;
  const within = { workforce_id: place.workforce, prefix: place.folder };
  const folders = useList(api.secrets.folders, within, { enabled: isBrowsing });
  const secrets = useList(api.secrets.list, {
    ...within,
    q,
    ...(view && VIEWS[view].filters),
    depth: isBrowsing ? 'folder' : 'all',
  });
  const shownFolders = (isBrowsing && folders.data) || [];

  const add = can(api.secrets.put) && (
    <LinkButton to={pathAt('/secrets/new', place)} variant="primary" icon={Plus}>
      New secret
    </LinkButton>
  );

  function empty() {
    if (q)
      return (
        <Empty icon={SearchX} title="No secret matches">
          The search looks in names and descriptions{place.folder && ', in this folder'}.
        </Empty>
      );
    if (view === 'deleted')
      return (
        <Empty icon={Trash2} title="No deleted secrets">
          A deleted secret waits here until you undelete or destroy it.
        </Empty>
      );
    if (view && view !== 'all')
      return (
        <Empty icon={CalendarCheck} title={view === 'expired' ? 'Nothing has expired' : 'Nothing expires soon'}>
          A value can be given a date after which nobody can read it.
        </Empty>
      );
    if (shownFolders.length > 0) return null;
    if (isBrowsing && !folders.data) return !folders.error && <Loading />;
    return (
      <Empty icon={KeyRound} title={place.folder ? 'This folder is empty' : 'No secrets yet'}>
        Keep API keys and passwords here. Agents use them by name and never see their values.
      </Empty>
    );
  }

  return (
    <Page
      title="Secrets"
      description="Encrypted, versioned, and sent only to the hosts that you allow."
      actions={
        <>
          {can(api.secretFiles.import) && (
            <LinkButton to={pathAt('/secrets/import', place)} icon={Upload}>
              Import
            </LinkButton>
          )}
          {can(api.secretFiles.export) && (
            <Button icon={Download} onClick={() => dialog.open(<ExportDialog place={place} onClose={dialog.close} />)}>
              Export
            </Button>
          )}
          {add}
        </>
      }
    >
      <Filters>
        <SearchFilter label="Search secrets" />
        <SelectFilter
          param="show"
          label="Show"
          any="In use"
          options={Object.entries(VIEWS).map(([value, { label }]) => ({ value, label }))}
        />
        <OwnerFilter />
      </Filters>
      {place.folder && <Trail folder={place.folder} />}
      {isBrowsing && !secrets.error && <ErrorNotice error={folders.error} retry={() => folders.refetch()} />}
      {shownFolders.length > 0 && (
        <div>
          <Folders folders={shownFolders} />
          <More query={folders} />
        </div>
      )}
      <SecretsTable
        key={view}
        query={secrets}
        folder={place.folder ?? ''}
        areDeleted={view === 'deleted'}
        empty={empty()}
      />
      {dialog.shown}
    </Page>
  );
}
