import { api } from '#lib/contracts';
import { Info, TriangleAlert } from 'lucide-react';
import { useAll } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Choice } from '../ui/choice.js';
import { useParam } from '../ui/filters.js';
import { words } from '../ui/format.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { SourceForm } from './source.form.js';
import { SOURCES } from './source.js';

export default function NewSourcePage() {
  const presets = useAll(api.dataSources.presets, {});
  const [name, choose] = useParam('preset');
  const preset = presets.data?.find((each) => each.preset === name);
  return (
    <Page
      narrow
      title="Add a data source"
      description="Nothing is called until you test it or an agent asks."
      back={SOURCES}
    >
      <ErrorNotice error={presets.error} retry={presets.refetch} />
      <fieldset className="min-w-0">
        <legend className="mb-1.5 text-sm font-medium">Start from</legend>
        <div className="grid gap-2 sm:grid-cols-2 *:bg-surface *:first:col-span-full">
          <Choice name="preset" heading="Your own API" checked={!preset} onChange={() => choose(undefined)}>
            Any HTTP API that answers in text.
          </Choice>
          {presets.data?.map((each) => (
            <Choice
              key={each.preset}
              name="preset"
              checked={each === preset}
              onChange={() => choose(each.preset)}
              heading={
                <>
                  {each.name}{' '}
                  {!each.official && !/unofficial/i.test(each.name) && <Badge tone="warn">Unofficial</Badge>}
                </>
              }
            >
              {words(each.category)} · {each.credential ? 'needs a key' : 'needs no key'}
            </Choice>
          ))}
        </div>
      </fieldset>
      {preset && (
        <Notice tone={preset.official ? 'info' : 'warn'} icon={preset.official ? Info : TriangleAlert}>
          {preset.terms}
        </Notice>
      )}
      <SourceForm key={preset?.preset} preset={preset} />
    </Page>
  );
}
