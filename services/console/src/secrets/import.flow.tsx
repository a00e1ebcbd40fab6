import { ApiError } from '#lib/client';
import { api } from '#lib/contracts';
import { CircleAlert, TriangleAlert } from 'lucide-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { Badge, type Tone } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { FieldRow, SelectField, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { capitalized, count, number } from '../ui/format.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { Table } from '../ui/table.js';
import { OwnerField } from './names.js';
import { folderOf, pathAt } from './places.js';
import { usePlace } from './use-place.js';

type Action = 'create' | 'replace' | 'keep';

export interface Outcome {
  created: number;
  replaced: number;
  kept: number;
  secrets: { name: string; action: Action; source: string }[];
  remarks: string[];
}

/** The same import, as a preview or in earnest. */
export type Importer = (isPreview: boolean) => Promise<Outcome>;

const ACTIONS: Record<Action, { label: string; tone: Tone }> = {
  create: { label: 'New', tone: 'good' },
  replace: { label: 'New version', tone: 'warn' },
  keep: { label: 'Skipped', tone: 'neutral' },
};

const IF_EXISTS = [
  { value: 'replace', label: 'Store a new version' },
  { value: 'keep', label: 'Skip it' },
  { value: 'fail', label: 'Import nothing' },
];

const targetIn = (value: Values) => ({
  workforce_id: value('workforce_id') || undefined,
  prefix: value('prefix').trim() || undefined,
  if_exists: value('if_exists') as 'replace' | 'keep' | 'fail',
});
export type Target = ReturnType<typeof targetIn>;

function List({ items }: { items: string[] }) {
  return (
    <ul className="mt-1 list-disc pl-4">
      {items.map((item, index) => (
        <li key={index}>{item}</li>
      ))}
    </ul>
  );
}

interface ImportFlowProps {
  /** The source's fields. A fault in anything else, such as a line, is listed under the form. */
  fields: string[];
  prepare(value: Values, target: Target): Importer | Promise<Importer>;
  children: ReactNode;
}

/** What is imported is what was previewed: the input is read once, and any edit takes the preview away. */
export function ImportFlow({ fields, prepare, children }: ImportFlowProps) {
  const { folder } = usePlace();
  const preview = useWork(
    async (value: Values) => {
      const target = targetIn(value);
      const run = await prepare(value, target);
      return { run, target, outcome: await run(true) };
    },
    { inForm: true },
  );
  const faults = preview.error instanceof ApiError ? preview.error.fields : [];
  const isListed = faults.some(({ field }) => !['prefix', 'workforce_id', ...fields].includes(field));
  const button = (
    <Button type="submit" variant={preview.data ? 'secondary' : 'primary'} busy={preview.isPending}>
      Preview
    </Button>
  );
  return (
    <>
      <div onChange={() => preview.reset()}>
        <Form
          mutation={isListed ? { error: null, isPending: false } : preview}
          onSubmit={preview.mutate}
          buttons={button}
        >
          <Card title="From">{children}</Card>
          <Card title="To">
            <FieldRow>
              <TextField
                name="prefix"
                label="Put before every name"
                optional
                mono
                placeholder="staging/"
                defaultValue={folder}
              />
              <SelectField name="if_exists" label="If a name is taken" options={IF_EXISTS} />
            </FieldRow>
            <OwnerField />
          </Card>
          {isListed && (
            <Notice tone="bad" icon={CircleAlert} role="alert" title="Nothing can be imported until this is mended.">
              <List
                items={faults.map(
                  ({ field, message }) => `${/^line \d/.test(field) ? capitalized(field) : field}: ${message}`,
                )}
              />
            </Notice>
          )}
        </Form>
      </div>
      {preview.data && <Preview {...preview.data} />}
    </>
  );
}

function Preview({ run, target, outcome }: { run: Importer; target: Target; outcome: Outcome }) {
  const { created, replaced, kept, secrets, remarks } = outcome;
  const navigate = useNavigate();
  const store = useWork<false, Outcome>(run, {
    also: [api.secrets.list],
    inForm: true,
    done: (stored) => `Imported ${count(stored.created + stored.replaced, 'secret')}.`,
    onSuccess: () =>
      navigate(pathAt('/secrets', { workforce: target.workforce_id, folder: folderOf(target.prefix ?? '') })),
  });
  const top = useRef<HTMLDivElement>(null);
  useEffect(() => top.current?.focus(), []);
  return (
    <div ref={top} tabIndex={-1} className="scroll-mt-16 outline-none">
      <Card
        flush
        title="Preview"
        aside={`${number(created)} new, ${count(replaced, 'new version')}, ${number(kept)} skipped`}
      >
        <div className="space-y-3 border-b p-4">
          <div className="flex flex-wrap items-center justify-between gap-3">
            <p className="flex-1 basis-64 text-sm text-muted">
              {created + replaced > 0
                ? 'Nothing is stored yet. The import stores all of them or none.'
                : 'There is nothing to store.'}
              {replaced > 0 &&
                ' A taken name gets a new version even if its value is the same. It keeps its hosts and loses its expiry.'}
            </p>
            {created + replaced > 0 && (
              <Button variant="primary" busy={store.isPending} onClick={() => store.mutate(false)}>
                Import {count(created + replaced, 'secret')}
              </Button>
            )}
          </div>
          <ErrorNotice error={store.error} />
          {remarks.length > 0 && (
            <Notice tone="warn" icon={TriangleAlert} title="Check these first.">
              <List items={remarks} />
            </Notice>
          )}
        </div>
        <Table
          label="What would be imported"
          rows={secrets}
          columns={[
            { heading: 'Name', cell: ({ name }) => <span className="font-medium wrap-anywhere">{name}</span> },
            {
              heading: 'From',
              minor: true,
              cell: ({ source }) => <span className="wrap-anywhere text-muted">{source}</span>,
            },
            {
              heading: 'Result',
              tight: true,
              cell: ({ action }) => <Badge tone={ACTIONS[action].tone}>{ACTIONS[action].label}</Badge>,
            },
          ]}
        />
      </Card>
    </div>
  );
}
