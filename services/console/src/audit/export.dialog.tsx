import { api, MAX_AUDIT_EXPORT } from '#lib/contracts';
import { Info } from 'lucide-react';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { Choice, Choices } from '../ui/choice.js';
import { Checkbox, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { number } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { saveFile } from '../ui/save-file.js';
import { toast } from '../ui/toast.js';
import { numberIn } from '../ui/values.js';
import { useAuditFilters } from './audit-filters.js';

/** A file that is not the last names the record after which the next begins. */
const cursorIn = (filename: string): string | undefined => /-(\d+)-more\.\w+$/.exec(filename)?.[1];

export function ExportDialog({ onClose }: { onClose(): void }) {
  const { filters, isFiltered } = useAuditFilters();
  const [after, setAfter] = useState<string>();
  async function download(value: Values): Promise<void> {
    const input = { ...(value.data.has('filtered') && filters), after, limit: numberIn(value('limit')) };
    const file = await (value('format') === 'json' ? client.audit.exportJson : client.audit.exportCsv)(input);
    saveFile(file);
    toast(`Saved ${file.filename}.`);
    const next = cursorIn(file.filename);
    if (next) setAfter(next);
    else onClose();
  }
  const work = useWork(download, { inForm: true, also: [api.audit.list] });
  const restart = (): void => setAfter(undefined);
  return (
    <FormDialog
      title="Export the log"
      description="Oldest first. The export is itself recorded."
      submit={after ? 'Download the next part' : 'Download'}
      mutation={work}
      onSubmit={work.mutate}
      onClose={onClose}
    >
      <Choices label="Format">
        <Choice name="format" value="csv" heading="CSV" defaultChecked onClick={restart}>
          For a spreadsheet.
        </Choice>
        <Choice name="format" value="json" heading="JSON" onClick={restart}>
          Without filters, it can be verified offline.
        </Choice>
      </Choices>
      {isFiltered && (
        <Checkbox name="filtered" label="Only the records that match the filters" defaultChecked onClick={restart} />
      )}
      <TextField
        name="limit"
        label="Most records in a file"
        type="number"
        min={1}
        max={MAX_AUDIT_EXPORT}
        defaultValue={MAX_AUDIT_EXPORT}
      />
      {after && (
        <Notice tone="info" icon={Info} role="status" title="There is more.">
          That file ends with record {number(Number(after))}.
        </Notice>
      )}
    </FormDialog>
  );
}
