import { api, MAX_FILE_BYTES } from '#lib/contracts';
import {
  ChevronRight,
  Download,
  FileImage,
  FileText,
  Folder,
  FolderOpen,
  Link2,
  Trash2,
  TriangleAlert,
  Upload,
  X,
} from 'lucide-react';
import { useState } from 'react';
import { Link } from 'react-router';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { type ItemOf, useList, useRead } from '../api/reads.js';
import { Button, LinkButton } from '../ui/button.js';
import { Meter } from '../ui/facts.js';
import { TextField } from '../ui/fields.js';
import { useParam } from '../ui/filters.js';
import { bytes, number } from '../ui/format.js';
import { ListTable } from '../ui/list.table.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { saveFile } from '../ui/save-file.js';
import { Empty, Loading } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { Segments } from '../workforces/segments.js';
import { FileCard } from './file.card.js';
import { baseName, isImage, isPrivate, joined, parentOf, PRIVATE, SHARED, trailOf } from './paths.js';
import { UploadDialog } from './upload.dialog.js';

type Entry = ItemOf<typeof api.workspace.browse>;

const MIB = 1024 * 1024;
const CHANGES = [api.workspace.upload, api.workforces.files];

const to = (param: 'file' | 'folder', path: string): string =>
  `?${new URLSearchParams({ tab: 'files', ...(path !== SHARED && { [param]: path }) }).toString()}`;

function EntryLink({ entry: { name, path, kind } }: { entry: Entry }) {
  const Icon = kind === 'folder' ? Folder : kind === 'link' ? Link2 : isImage(name) ? FileImage : FileText;
  return (
    <div className="flex items-center gap-2.5 font-medium wrap-anywhere">
      <Icon className={kind === 'folder' ? 'text-accent' : 'text-muted'} />
      {kind === 'other' ? (
        name
      ) : (
        <Link
          to={to(kind === 'folder' ? 'folder' : 'file', path)}
          preventScrollReset
          className="min-w-6 py-0.5 hover:underline"
        >
          {name}
        </Link>
      )}
    </div>
  );
}

const COLUMNS: Column<Entry>[] = [
  { heading: 'Name', cell: (entry) => <EntryLink entry={entry} /> },
  { heading: 'Size', numeric: true, tight: true, cell: ({ size }) => size !== null && bytes(size) },
  {
    heading: 'Changed',
    numeric: true,
    tight: true,
    minor: true,
    cell: ({ modified_at }) => <Time at={modified_at} className="pl-6 text-muted" />,
  },
];

/** A workforce's workspace, under `?tab=files`, with the open `folder` or `file` in the address. */
export function FilesView({ workforceId: id }: { workforceId: string }) {
  const can = useCan();
  const dialog = useDialog();
  const [file] = useParam('file');
  const [opened = SHARED] = useParam('folder');
  const folder = file ? parentOf(file) || SHARED : opened;
  const leave = useLeave(to('folder', folder));
  const entries = useList(api.workspace.browse, { id, path: folder });
  const listed = entries.data?.find(({ path }) => path === file);
  const download = useAct(api.workforces.downloadFile, { onSuccess: saveFile });
  // Who made it decides, for someone who may change only their own.
  const workforce = useRead(api.workforces.get, { id }).data;
  const mayChange =
    workforce !== undefined &&
    can(api.workspace.upload, workforce) &&
    (isPrivate(folder) || can(api.workforces.update, workforce));

  const remove = ({ path, kind }: Pick<Entry, 'path' | 'kind'>) =>
    client.workspace.remove({ id, path, recursive: kind === 'folder' });
  const askToRemove = (entry: Pick<Entry, 'path' | 'kind'>) =>
    dialog.confirm({
      title: `Delete ${baseName(entry.path)}?`,
      description: `${entry.kind === 'folder' ? 'All that is in it goes too. ' : ''}This cannot be undone.`,
      submit: 'Delete',
      work: () => remove(entry),
      changes: CHANGES,
      onSuccess: () => file && leave(),
    });
  const upload = mayChange && !file && (
    <Button
      icon={Upload}
      onClick={() =>
        dialog.open(<UploadFiles {...{ id, folder }} present={entries.data ?? []} onClose={dialog.close} />)
      }
    >
      Upload
    </Button>
  );
  const fileActions = (path: string) => (
    <span className="-mr-2 flex">
      <Button
        variant="quiet"
        icon={Download}
        title="Download"
        busy={download.isPending}
        onClick={() => download.mutate({ id, path })}
      />
      {mayChange && (
        <Button variant="quiet" icon={Trash2} title="Delete" onClick={() => askToRemove({ path, kind: 'file' })} />
      )}
      <LinkButton to={to('folder', folder)} preventScrollReset variant="quiet" icon={X} title="Close the file" />
    </span>
  );
  return (
    <section aria-label="Workspace" className="space-y-3">
      <h2 className="sr-only">Workspace</h2>
      <div className="flex flex-wrap items-center gap-x-4 gap-y-2">
        <Segments
          label="Area"
          segments={[
            { label: 'Shared', to: to('folder', SHARED), isCurrent: !isPrivate(folder) },
            { label: 'Private', to: to('folder', PRIVATE), isCurrent: isPrivate(folder) },
          ]}
        />
        <Trail folder={folder} />
        <div className="ml-auto flex items-center gap-4">
          <Usage id={id} isPrivate={isPrivate(folder)} />
          {upload}
        </div>
      </div>
      {!file ? (
        <ListTable<Entry>
          key={folder}
          label="Files"
          query={entries}
          columns={COLUMNS}
          keyOf={({ path }) => path}
          nameOf={({ name }) => name}
          menu={(entry) => [
            entry.kind === 'file' && {
              label: 'Download',
              icon: Download,
              onSelect: () => download.mutate({ id, path: entry.path }),
            },
            mayChange && { label: 'Delete', icon: Trash2, danger: true, onSelect: () => askToRemove(entry) },
          ]}
          bulk={{
            noun: 'item',
            actions: [
              mayChange && {
                label: 'Delete',
                done: 'Deleted',
                warning: 'A folder goes with all that is in it. This cannot be undone.',
                each: remove,
                changes: CHANGES,
              },
            ],
          }}
          empty={
            <Empty icon={FolderOpen} title={folder === SHARED ? 'The workspace is empty' : 'Nothing is here'}>
              {isPrivate(folder)
                ? 'Only you, and the executions that you start, reach your private area.'
                : 'Files that the agents write appear here. They can read what you upload.'}
            </Empty>
          }
        />
      ) : entries.isLoading ? (
        <Loading />
      ) : (
        <FileCard
          key={`${file} ${listed?.modified_at ?? ''}`}
          id={id}
          path={file}
          size={listed?.size}
          actions={fileActions(file)}
        />
      )}
      {dialog.shown}
    </section>
  );
}

function Trail({ folder }: { folder: string }) {
  const trail = trailOf(folder).slice(1);
  if (trail.length === 0) return null;
  return (
    <nav aria-label="Folders" className="-ml-2 flex min-w-0 flex-wrap items-center gap-1 text-sm font-medium">
      {trail.map((path) => (
        <span key={path} className="flex items-center gap-1">
          <ChevronRight className="text-muted" />
          <Link to={to('folder', path)} preventScrollReset className="min-w-6 py-0.5 wrap-anywhere hover:underline">
            {baseName(path)}
          </Link>
        </span>
      ))}
    </nav>
  );
}

function Usage({ id, isPrivate }: { id: string; isPrivate: boolean }) {
  const { data, error } = useRead(api.workspace.usage, { id });
  if (!data) return <ErrorNotice error={error} />;
  const used = isPrivate ? data.private_bytes : data.shared_bytes;
  return (
    <div className="space-y-1 text-xs whitespace-nowrap text-muted">
      <p>
        {bytes(used)} of {number(data.max_bytes / MIB)} MB
      </p>
      <Meter label="Space used" used={used} limit={data.max_bytes} />
    </div>
  );
}

function UploadFiles(props: { id: string; folder: string; present: Entry[]; onClose(): void }) {
  const { id, folder, present, onClose } = props;
  const [inside, setInside] = useState('');
  const target = inside ? joined(folder, inside) : folder;
  return (
    <UploadDialog
      title={`Upload to the ${isPrivate(folder) ? 'private' : 'shared'} area`}
      hint="Up to 25 MB each. A file of the same name is replaced."
      maxBytes={MAX_FILE_BYTES}
      send={(name, file) => client.workspace.upload({ id, path: joined(target, name), file })}
      changes={CHANGES}
      onClose={onClose}
    >
      {(names) => {
        const replaced = inside ? [] : names.filter((name) => present.some((entry) => entry.name === name));
        return (
          <>
            <TextField
              name="folder"
              label="Into a folder"
              optional
              mono
              hint="Inside the one that is open. It is made if it is not there."
              onChange={({ target: { value } }) => setInside(value.trim().replace(/^\/+|\/+$/g, ''))}
            />
            {replaced.length > 0 && (
              <Notice tone="warn" icon={TriangleAlert}>
                This replaces {replaced.join(', ')}.
              </Notice>
            )}
          </>
        );
      }}
    </UploadDialog>
  );
}
