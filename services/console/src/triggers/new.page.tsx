import { api, DEFAULT_LIMITS, type TriggerKind } from '#lib/contracts';
import { useState } from 'react';
import { useNavigate, useParams } from 'react-router';
import { useAct } from '../api/actions.js';
import { useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Choice } from '../ui/choice.js';
import { Checkbox, TextField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { ErrorNotice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { nameOf } from '../workforces/workforce.actions.js';
import { KINDS } from './kinds.js';
import { SecretShown } from './secret.dialog.js';
import { TriggerFields, triggerIn } from './trigger.fields.js';

export default function NewTriggerPage() {
  const { id = '' } = useParams();
  const navigate = useNavigate();
  const { data: workforce, error } = useRead(api.workforces.get, { id });
  const [kind, setKind] = useState<TriggerKind>('cron');
  const open = (triggerId: string) => navigate(`/triggers/${triggerId}`, { replace: true });
  const make = useAct(api.triggers.create, { inForm: true, onSuccess: (made) => made.secret ?? open(made.id) });
  const made = make.data;
  return (
    <Page
      title="New trigger"
      description="It starts executions in your name, with your permissions."
      back={{ to: `/workforces/${id}?tab=triggers`, label: workforce ? nameOf(workforce) : 'Workforce' }}
      narrow
    >
      <ErrorNotice error={error} />
      <Card>
        <Form
          mutation={make}
          onSubmit={(value) =>
            make.mutate({
              id,
              kind,
              enabled: value.data.has('enabled'),
              secret: value('secret') || undefined,
              ...triggerIn(value, kind),
            })
          }
          buttons={
            <Button type="submit" variant="primary" busy={make.isPending}>
              Make the trigger
            </Button>
          }
        >
          <TextField name="name" label="Name" maxLength={100} />
          <fieldset className="min-w-0">
            <legend className="mb-1.5 text-sm font-medium">Kind</legend>
            <div className="grid gap-2 sm:grid-cols-2">
              {(Object.keys(KINDS) as TriggerKind[]).map((each) => (
                <Choice
                  key={each}
                  name="kind"
                  heading={KINDS[each].label}
                  checked={each === kind}
                  onChange={() => setKind(each)}
                >
                  {KINDS[each].about}
                </Choice>
              ))}
            </div>
          </fieldset>
          <Checkbox name="enabled" defaultChecked label="Switch it on at once" />
          <TriggerFields kind={kind} limits={{ ...DEFAULT_LIMITS, ...workforce?.limits }} />
        </Form>
      </Card>
      {made?.secret && <SecretShown trigger={made} secret={made.secret} onClose={() => void open(made.id)} />}
    </Page>
  );
}
