import { api, type Party } from '#lib/contracts';
import type { UseQueryResult } from '@tanstack/react-query';
import { TriangleAlert } from 'lucide-react';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { FieldRow, TextArea, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { Notice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { linesIn } from '../ui/values.js';

type Save = (party: Party) => Promise<{ unprintable: string[] }>;

export function PartyLines({ party: { name, address, tax_id, email } }: { party: Party }) {
  return (
    <div className="text-sm wrap-anywhere">
      <p className="font-medium">{name}</p>
      {[...address, tax_id && `Tax id ${tax_id}`, email].map(
        (line, place) =>
          line && (
            <p key={place} className="text-muted">
              {line}
            </p>
          ),
      )}
    </div>
  );
}

interface PartyCardProps {
  title: string;
  note: string;
  query: UseQueryResult<Party>;
  /** False for a user who may only read. */
  save: Save | false;
}

/** Whom the next invoice will name, as its buyer or its seller. */
export function PartyCard({ title, note, query, save }: PartyCardProps) {
  const dialog = useDialog();
  const [unprintable, setUnprintable] = useState<string[]>([]);
  const party = query.data;
  const edit = save && party && (
    <Button
      onClick={() => dialog.open(<PartyDialog {...{ title, party, save, setUnprintable }} onClose={dialog.close} />)}
    >
      Edit
    </Button>
  );
  return (
    <Card title={title} aside={edit}>
      {unprintable.length > 0 && (
        <Notice tone="warn" icon={TriangleAlert} role="alert" title="A PDF cannot show some of these characters.">
          It will print a number in place of {unprintable.join(' ')}.
        </Notice>
      )}
      <Loaded query={query}>{(loaded) => <PartyLines party={loaded} />}</Loaded>
      {dialog.shown}
      <p className="text-sm text-muted">{note}</p>
    </Card>
  );
}

interface PartyDialogProps {
  title: string;
  party: Party;
  save: Save;
  setUnprintable(characters: string[]): void;
  onClose(): void;
}

function PartyDialog({ title, party, save, setUnprintable, onClose }: PartyDialogProps) {
  const saving = useWork(save, {
    inForm: true,
    also: [api.invoices.details, api.adminInvoices.details],
    done: 'The details are saved.',
    onSuccess({ unprintable }) {
      setUnprintable(unprintable);
      onClose();
    },
  });
  return (
    <FormDialog
      title={title}
      description="Invoices that have been issued stay as they are."
      submit="Save"
      onClose={onClose}
      mutation={saving}
      onSubmit={(value) =>
        saving.mutate({
          name: value('name'),
          address: linesIn(value('address')),
          tax_id: value('tax_id').trim() || null,
          email: value('email').trim() || null,
        })
      }
    >
      <TextField name="name" label="Name" maxLength={200} defaultValue={party.name} />
      <TextArea
        name="address"
        label="Address"
        optional
        rows={4}
        hint="Up to 6 lines, as they are to be printed."
        defaultValue={party.address.join('\n')}
      />
      <FieldRow>
        <TextField name="tax_id" label="Tax id" optional maxLength={60} defaultValue={party.tax_id ?? ''} />
        <TextField name="email" label="Email" type="email" optional defaultValue={party.email ?? ''} />
      </FieldRow>
    </FormDialog>
  );
}
