import { api, type MemoryDocument } from '#lib/contracts';
import { FileText, Trash2 } from 'lucide-react';
import { Link } from 'react-router';
import { client } from '../api/client.js';
import { useList } from '../api/reads.js';
import { bytes, count, number } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import type { Column } from '../ui/table.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { entriesOf } from './entry.js';

const FORMATS = { text: 'Text', markdown: 'Markdown', html: 'HTML', pdf: 'PDF', docx: 'Word' };

function Source({ extension, path }: NonNullable<MemoryDocument['source']>) {
  return (
    <p className="text-muted">
      Kept here by the {extension} extension.{' '}
      {path && (
        <Link to={path} className="link relative">
          See the original
        </Link>
      )}
    </p>
  );
}

const COLUMNS: Column<MemoryDocument>[] = [
  {
    heading: 'Document',
    cell: ({ id, name, format, size, warning, source }) => (
      <>
        <RowTitle to={entriesOf(id)} name={name}>
          {FORMATS[format]} · {bytes(size)}
        </RowTitle>
        {source && <Source {...source} />}
        {warning && <p className="text-warn">{warning}</p>}
      </>
    ),
  },
  { heading: 'Entries', numeric: true, cell: ({ entries }) => number(entries) },
  { heading: 'Embedded', numeric: true, minor: true, cell: ({ embedded }) => number(embedded) },
  { heading: 'Added', numeric: true, minor: true, cell: (row) => <Time at={row.created_at} className="text-muted" /> },
];

export function DocumentsList({ id, mayChange }: { id: string; mayChange: boolean }) {
  const dialog = useDialog();
  const remove = (document: MemoryDocument) => client.memory.removeDocument({ id, document_id: document.id });
  const changes = [api.memory.removeDocument];
  return (
    <>
      <ListTable
        label="Documents"
        query={useList(api.memory.documents, { id })}
        columns={COLUMNS}
        keyOf={(document) => document.id}
        nameOf={({ name }) => name}
        menu={(document) => [
          mayChange && {
            label: 'Remove',
            icon: Trash2,
            danger: true,
            onSelect: () =>
              dialog.confirm({
                title: `Remove ${document.name}?`,
                description: `Memory loses its ${count(document.entries, 'entry', 'entries')}.${document.source ? ' It comes back when its original changes.' : ''}`,
                submit: 'Remove',
                work: () => remove(document),
                changes,
              }),
          },
        ]}
        bulk={{
          noun: 'document',
          actions: [
            mayChange && {
              label: 'Remove',
              done: 'Removed',
              warning: 'Memory loses their entries.',
              each: remove,
              changes,
            },
          ],
        }}
        empty={
          <Empty icon={FileText} title="No documents yet">
            Upload a handbook or a specification, and agents are given the passages that fit their work.
          </Empty>
        }
      />
      {dialog.shown}
    </>
  );
}
