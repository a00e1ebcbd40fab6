import { api, MEMORY_LIMITS, type Workforce } from '#lib/contracts';
import { Plus, Upload } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { Button } from '../ui/button.js';
import { TextArea, TextField } from '../ui/fields.js';
import { useParam } from '../ui/filters.js';
import { FormDialog } from '../ui/form.dialog.js';
import { useDialog } from '../ui/use-dialog.js';
import { Segments } from '../workforces/segments.js';
import { UploadDialog } from '../workspace/upload.dialog.js';
import { DocumentsList } from './documents.list.js';
import { EmbeddingCard } from './embedding.card.js';
import { EntriesList } from './entries.list.js';
import { SearchView } from './search.view.js';

const VIEWS = { entries: 'Entries', documents: 'Documents', search: 'Search' };

export default function MemoryTab({ workforce }: { workforce: Workforce }) {
  const { id } = workforce;
  const dialog = useDialog();
  const mayChange = useCan()(api.memory.add, workforce);
  const [view = 'entries'] = useParam('view', Object.keys(VIEWS));
  return (
    <div className="grid items-start gap-5 lg:grid-cols-[minmax(0,1fr)_20rem]">
      <div className="min-w-0 space-y-3">
        <div className="flex flex-wrap items-center justify-between gap-2">
          <Segments
            label="Memory"
            segments={Object.entries(VIEWS).map(([value, label]) => ({
              label,
              to: `?tab=memory&view=${value}`,
              isCurrent: value === view,
            }))}
          />
          {mayChange && (
            <div className="flex gap-2">
              <Button icon={Plus} onClick={() => dialog.open(<NoteDialog id={id} onClose={dialog.close} />)}>
                Add a note
              </Button>
              <Button icon={Upload} onClick={() => dialog.open(<DocumentsDialog id={id} onClose={dialog.close} />)}>
                Upload documents
              </Button>
            </div>
          )}
        </div>
        {view === 'entries' && <EntriesList id={id} mayChange={mayChange} />}
        {view === 'documents' && <DocumentsList id={id} mayChange={mayChange} />}
        {view === 'search' && <SearchView id={id} />}
      </div>
      <div className="min-w-0 space-y-3">
        <EmbeddingCard id={id} mayChange={mayChange} />
      </div>
      {dialog.shown}
    </div>
  );
}

function NoteDialog({ id, onClose }: { id: string; onClose(): void }) {
  const add = useAct(api.memory.add, { inForm: true, done: 'The note is in memory.', onSuccess: onClose });
  return (
    <FormDialog
      title="Add a note"
      description="Each subtask is given the three entries that fit it best."
      submit="Add"
      mutation={add}
      onSubmit={(value) => add.mutate({ id, text: value('text') })}
      onClose={onClose}
    >
      <TextArea name="text" label="Note" rows={6} hint="One fact or rule, in at most 4,000 characters." />
    </FormDialog>
  );
}

function DocumentsDialog({ id, onClose }: { id: string; onClose(): void }) {
  return (
    <UploadDialog
      title="Upload documents"
      hint="Text, Markdown, HTML, PDF or docx, up to 10 MB each. Only their text is kept."
      maxBytes={MEMORY_LIMITS.documentBytes}
      send={(name, file, value) =>
        client.memory.ingest({ id, name, file, charset: value('charset').trim() || undefined })
      }
      changes={[api.memory.ingest]}
      onClose={onClose}
    >
      {() => (
        <TextField
          name="charset"
          label="Charset"
          optional
          mono
          placeholder="windows-1252"
          hint="Only for a text in an older encoding than Unicode."
        />
      )}
    </UploadDialog>
  );
}
