import { api } from '#lib/contracts';
import { useCan } from '../api/permissions.js';
import { Card } from '../ui/card.js';
import { useParam } from '../ui/filters.js';
import { Page } from '../ui/page.js';
import { Tabs } from '../ui/tabs.js';
import { BlankForm } from './blank.form.js';
import { ExampleForm } from './example.form.js';
import { ImportForm } from './import.form.js';

const WAYS = [
  { value: 'example', label: 'From an example', Form: ExampleForm },
  { value: 'blank', label: 'From your agents', Form: BlankForm },
  { value: 'file', label: 'From a file', Form: ImportForm },
];

export default function NewWorkforcePage() {
  // An example and a file bring agents of their own.
  const makesAgents = useCan()(api.agents.create);
  const [from] = useParam('from');
  const ways = WAYS.filter(({ value }) => makesAgents || value === 'blank');
  const way = ways.find(({ value }) => value === from) ?? ways[0];
  return (
    <Page title="New workforce" back={{ to: '/workforces', label: 'Workforces' }} narrow>
      {ways.length > 1 && <Tabs label="How to begin" param="from" current={way?.value ?? ''} tabs={ways} />}
      <Card>{way && <way.Form />}</Card>
    </Page>
  );
}
