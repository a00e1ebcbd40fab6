import { api, type MemoryEntry } from '#lib/contracts';
import { Brain, SearchX, Trash2, X } from 'lucide-react';
import { client } from '../api/client.js';
import { useList } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Filters, SelectFilter, useParam } from '../ui/filters.js';
import { ListTable } from '../ui/list.table.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { Entry, KINDS } from './entry.js';

const NAME_LENGTH = 40;

export function EntriesList({ id, mayChange }: { id: string; mayChange: boolean }) {
  const dialog = useDialog();
  const [kind] = useParam('kind', Object.keys(KINDS) as MemoryEntry['kind'][]);
  const [document_id, setDocument] = useParam('document');
  const [execution_id, setExecution] = useParam('execution');
  const entries = useList(api.memory.list, { id, kind, document_id, execution_id }, { keep: true });
  const forget = (entry: MemoryEntry) => client.memory.remove({ id, entry_id: entry.id });
  const warning = 'Agents will no longer be given it. This cannot be undone.';
  return (
    <>
      <Filters>
        <SelectFilter
          param="kind"
          label="Kind"
          any="Any kind"
          options={Object.entries(KINDS).map(([value, label]) => ({ value, label }))}
        />
        {document_id && (
          <Button icon={X} title="Show every document" className="max-w-full" onClick={() => setDocument(undefined)}>
            <span className="truncate">
              {entries.data?.find((each) => each.document_id === document_id)?.document_name ?? 'One document'}
            </span>
          </Button>
        )}
        {execution_id && (
          <Button icon={X} title="Show every execution" onClick={() => setExecution(undefined)}>
            One execution
          </Button>
        )}
      </Filters>
      <ListTable
        label="Entries"
        query={entries}
        columns={[{ heading: 'Entry', cell: (entry) => <Entry entry={entry} /> }]}
        keyOf={(entry) => entry.id}
        nameOf={({ text }) => text.slice(0, NAME_LENGTH)}
        menu={(entry) => [
          mayChange && {
            label: 'Forget',
            icon: Trash2,
            danger: true,
            onSelect: () =>
              dialog.confirm({
                title: 'Forget this entry?',
                description: warning,
                submit: 'Forget',
                work: () => forget(entry),
                changes: [api.memory.remove],
              }),
          },
        ]}
        bulk={{
          noun: 'entry',
          plural: 'entries',
          actions: [
            mayChange && {
              label: 'Forget',
              done: 'Forgot',
              warning: warning.replace('it.', 'them.'),
              each: forget,
              changes: [api.memory.remove],
            },
          ],
        }}
        empty={
          (kind ?? document_id ?? execution_id) ? (
            <Empty icon={SearchX} title="No entry matches">
              Try another filter.
            </Empty>
          ) : (
            <Empty icon={Brain} title="Nothing is remembered yet">
              Memory holds your notes and documents, and what executions learn. Agents are given what fits their work.
            </Empty>
          )
        }
      />
      {dialog.shown}
    </>
  );
}
