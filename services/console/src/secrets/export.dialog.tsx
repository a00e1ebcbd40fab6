import { api, type SecretFileFormat } from '#lib/contracts';
import { TriangleAlert } from 'lucide-react';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { Card } from '../ui/card.js';
import { Dialog, Done } from '../ui/dialog.js';
import { Checkbox, SelectField, TextArea, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { capitalized, count } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { saveFile } from '../ui/save-file.js';
import { Table } from '../ui/table.js';
import { listIn } from '../ui/values.js';
import { FORMATS } from './formats.js';
import type { Place } from './places.js';

/** The values go to the file and no further. */
async function download(value: Values, workforce_id?: string) {
  const format = value('format') as SecretFileFormat;
  const names = listIn(value('names'));
  const { content, secrets, left_out } = await client.secretFiles.export({
    format,
    workforce_id,
    prefix: value('prefix').trim() || undefined,
    names: names.length > 0 ? names : undefined,
    variables: value.data.has('variables'),
  });
  if (secrets.length > 0) saveFile({ filename: `secrets.${format}`, content });
  return { exported: secrets.length, left_out };
}

export function ExportDialog({ place, onClose }: { place: Place; onClose(): void }) {
  const [format, setFormat] = useState('env');
  const run = useWork((value: Values) => download(value, place.workforce ?? undefined), {
    also: [api.secrets.reads],
    inForm: true,
  });
  if (run.data) {
    const { exported, left_out } = run.data;
    return (
      <Dialog
        title={exported > 0 ? `${count(exported, 'secret')} exported` : 'Nothing was exported'}
        description={
          exported > 0
            ? 'The file is with your downloads. Delete it once it has done its job.'
            : 'No secret that you may reveal fits these choices.'
        }
        onClose={onClose}
      >
        {left_out.length > 0 && (
          <Card flush title={`${count(left_out.length, 'secret')} left out`}>
            <Table
              label="Left out"
              rows={left_out}
              columns={[
                { heading: 'Name', cell: ({ name }) => <span className="font-medium wrap-anywhere">{name}</span> },
                { heading: 'Why', cell: ({ reason }) => capitalized(reason) },
              ]}
            />
          </Card>
        )}
        <Done onClick={onClose} />
      </Dialog>
    );
  }
  return (
    <FormDialog
      title={place.workforce ? "Export the workforce's secrets" : 'Export secrets'}
      submit="Download"
      mutation={run}
      onSubmit={run.mutate}
      onClose={onClose}
    >
      <Notice tone="warn" icon={TriangleAlert} title="The file is not encrypted.">
        Each value in it is recorded as read by you.
      </Notice>
      <SelectField
        name="format"
        label="Format"
        options={FORMATS}
        value={format}
        onChange={({ target }) => setFormat(target.value)}
        hint={format === 'env' && 'A name with a slash cannot be a variable. To export a folder, give it below.'}
      />
      <TextField
        name="prefix"
        label="Names that start with"
        optional
        mono
        defaultValue={place.folder}
        hint="The file has the names without this."
      />
      <TextArea
        name="names"
        label="Only these names"
        optional
        mono
        rows={2}
        hint="One to a line, as the file is to have them."
      />
      {format !== 'env' && <Checkbox name="variables" label="Only what can be an environment variable" />}
    </FormDialog>
  );
}
