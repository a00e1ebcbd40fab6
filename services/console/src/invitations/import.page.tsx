import { type Answer, ApiError } from '#lib/client';
import { api } from '#lib/contracts';
import { CircleAlert, CircleCheck, Download, EyeOff, Info } from 'lucide-react';
import { useState } from 'react';
import { useAct, useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Copyable } from '../ui/copy.js';
import { Code } from '../ui/facts.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { bytes, capitalized, count } from '../ui/format.js';
import { RowTitle } from '../ui/list.table.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { saveFile } from '../ui/save-file.js';
import { Loading } from '../ui/states.js';
import { type Column, Table } from '../ui/table.js';
import { RoleNames } from '../users/badges.js';
import { addressOf } from '../users/link.dialog.js';
import { ACCEPTING } from './invite.dialog.js';

type Imported = Answer<typeof api.invitations.import>;
type Person = Imported['users'][number];

const LIST = '/access/invitations';
const EXAMPLE = 'email,name,roles\nfirst@example.com,First,\nsecond@example.com,Second,developer; billing_admin';
const CHARSETS = [
  { value: '', label: 'Unicode (UTF-8 or UTF-16)' },
  ...Object.entries({
    'windows-1252': 'Western European',
    'windows-1250': 'Central European',
    'windows-1251': 'Cyrillic',
    'windows-1253': 'Greek',
    'windows-1254': 'Turkish',
    macintosh: 'Mac Roman',
    shift_jis: 'Japanese',
    gb18030: 'Simplified Chinese',
    big5: 'Traditional Chinese',
    'euc-kr': 'Korean',
  }).map(([value, name]) => ({ value, label: `${name} (${value})` })),
];

const PERSON: Column<Person> = {
  heading: 'Person',
  cell: ({ email, name }) => <RowTitle name={email}>{name}</RowTitle>,
};

interface Choice {
  file?: File;
  charset?: string;
}

/** The bytes go as they are, and are read once, so that what is imported is what was previewed. */
async function tryOut({ file, charset }: Choice & { file: File }) {
  const most = api.invitations.import.upload?.maxBytes ?? Infinity;
  if (file.size > most) throw new Error(`The file is larger than ${bytes(most)}. Split it into smaller files.`);
  const input = { file: new Uint8Array(await file.arrayBuffer()), charset };
  return { input, ...(await client.invitations.import({ ...input, dry_run: 'true' })) };
}

export default function ImportPage() {
  const [choice, setChoice] = useState<Choice>({});
  const preview = useWork(tryOut, { inForm: true });
  const invite = useAct(api.invitations.import, { inForm: true });

  function choose(change: Choice): void {
    const { file, charset } = { ...choice, ...change };
    setChoice({ file, charset });
    invite.reset();
    if (file) preview.mutate({ file, charset });
    else preview.reset();
  }

  const { data } = preview;
  return (
    <Page
      title="Import people"
      description="Invite everybody in a CSV file. You see who is in it first."
      back={{ to: LIST, label: 'Invitations' }}
      narrow
    >
      {invite.data ? (
        <Invited people={invite.data.users} />
      ) : (
        <>
          <Card>
            <FieldRow>
              <TextField
                name="file"
                label="CSV file"
                type="file"
                accept=".csv,.tsv,.txt,text/csv"
                // Otherwise a file that was mended and chosen again would count as no change.
                onClick={({ currentTarget }) => {
                  currentTarget.value = '';
                  choose({ file: undefined });
                }}
                onChange={({ target }) => choose({ file: target.files?.[0] })}
              />
              <SelectField
                name="charset"
                label="Encoding"
                options={CHARSETS}
                onChange={({ target }) => choose({ charset: target.value || undefined })}
              />
            </FieldRow>
            {!data && (
              <>
                <p className="text-sm text-muted">
                  It needs an email column, and may have a name and roles. Without a role a person joins as a member. Up
                  to 500 people.
                </p>
                <Code value={EXAMPLE} />
              </>
            )}
          </Card>
          {preview.isPending && <Loading />}
          <Faults error={preview.error ?? invite.error} />
          {data && data.ignored_columns.length > 0 && (
            <Notice tone="info" icon={Info} title="Columns left out:">
              {data.ignored_columns.join(', ')}
            </Notice>
          )}
          {data && (
            <Card
              title="Preview"
              flush
              aside={
                <Button variant="primary" busy={invite.isPending} onClick={() => invite.mutate(data.input)}>
                  Invite {count(data.users.length, 'person', 'people')}
                </Button>
              }
            >
              <Table
                label="People in the file"
                rows={data.users}
                columns={[
                  PERSON,
                  { heading: 'Joins as', cell: ({ roles }) => <RoleNames names={roles} /> },
                  { heading: 'Line', tight: true, numeric: true, cell: ({ line }) => line },
                ]}
              />
            </Card>
          )}
        </>
      )}
    </Page>
  );
}

function Faults({ error }: { error: Error | null }) {
  if (!(error instanceof ApiError) || error.fields.length === 0) return <ErrorNotice error={error} />;
  return (
    <Notice tone="bad" icon={CircleAlert} role="alert" title="Nobody was invited.">
      Mend the file, and choose it again.
      <ul className="mt-1.5 space-y-0.5">
        {error.fields.map(({ field, message }, index) => (
          <li key={index}>
            {capitalized(field)}: {message}
          </li>
        ))}
      </ul>
    </Notice>
  );
}

/** A spreadsheet would run a cell that starts like a formula. */
const cellOf = (text: string): string => `"${text.replace(/^[=+\-@]/, "'$&").replaceAll('"', '""')}"`;

function Invited({ people }: { people: Person[] }) {
  const links = people.flatMap(({ email, link }) => (link ? [{ email, address: addressOf(link, ACCEPTING) }] : []));
  const content = ['email,link', ...links.map(({ email, address }) => `${cellOf(email)},${cellOf(address)}`), ''];
  const download = (
    <Button icon={Download} onClick={() => saveFile({ filename: 'invitations.csv', content: content.join('\r\n') })}>
      Download the links
    </Button>
  );
  return (
    <>
      <Notice
        tone="good"
        icon={CircleCheck}
        role="status"
        title={`Invited ${count(people.length, 'person', 'people')}.`}
      >
        {links.length === 0 && 'Their mails are on their way.'}
      </Notice>
      {links.length > 0 && (
        <>
          <Notice tone="warn" icon={EyeOff} title="Copy the links now.">
            No mail server is set, so pass them on yourself. They are shown only this once, and last 7 days.
          </Notice>
          <Card title="Links" aside={download}>
            {links.map(({ email, address }) => (
              <div key={email}>
                <p className="mb-1.5 text-sm font-medium wrap-anywhere">{email}</p>
                <Copyable label={`Link for ${email}`} value={address} />
              </div>
            ))}
          </Card>
        </>
      )}
      <div className="flex justify-end">
        <LinkButton to={LIST} variant="primary">
          Done
        </LinkButton>
      </div>
    </>
  );
}
