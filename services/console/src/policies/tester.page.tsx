import { useUser } from '../api/permissions.js';
import { SelectField } from '../ui/fields.js';
import { useParam } from '../ui/filters.js';
import { Page } from '../ui/page.js';
import { shortId, SUBJECTS, useDirectory } from '../users/directory.js';
import { AttributesCard } from './attributes.card.js';
import { Tester } from './tester.js';

export default function TesterPage() {
  const me = useUser();
  const [who = me.id, setWho] = useParam('who');
  const listed = useDirectory(SUBJECTS).optionsOf(...SUBJECTS) ?? [];
  const options = [{ value: me.id, label: 'You' }, ...listed.filter(({ value }) => value !== me.id)];
  if (!options.some(({ value }) => value === who)) options.push({ value: who, label: shortId(who) });
  return (
    <Page
      title="Test access"
      description="Why is this allowed or denied? Nothing is done or recorded."
      back={{ to: '/access/policies', label: 'Policies' }}
    >
      <Tester subjectId={who} beside={<AttributesCard id={who} />}>
        <SelectField
          name="who"
          label="Who"
          options={options}
          value={who}
          onChange={({ target }) => setWho(target.value)}
        />
      </Tester>
    </Page>
  );
}
