import { api, type Rotator, type Secret } from '#lib/contracts';
import { useState } from 'react';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { named } from '../secrets/places.js';
import { Choice } from '../ui/choice.js';
import { FormDialog } from '../ui/form.dialog.js';
import { configIn, GeneratedFields, PostgresFields, WebhookFields } from './config.fields.js';
import { KINDS } from './rotator.parts.js';
import { ScheduleFields, scheduleIn } from './schedule.fields.js';
import { SigningSecret } from './steering.dialogs.js';

const EXPLAINED = [
  ['generated', 'Random characters, for a value that every user reads from here.'],
  ['postgres', 'Two roles take turns, so that no client is locked out.'],
  ['webhook', 'Your own service makes, tests and revokes the credential.'],
] as const;

interface RotatorDialogProps {
  secret: Secret;
  isMap: boolean;
  rotator?: Rotator;
  onClose(): void;
}

export function RotatorDialog({ secret, isMap, rotator, onClose }: RotatorDialogProps) {
  const config = rotator?.config;
  const [kind, setKind] = useState(config?.kind ?? 'generated');
  // The other kinds could show their future values to whoever sets them.
  const mayReveal = useCan()(api.secrets.reveal, secret);
  const put = useAct(api.rotators.put, {
    inForm: true,
    done: 'Rotator saved. Rotate once now to try it.',
    onSuccess: ({ signing_secret }) => signing_secret ?? onClose(),
  });
  if (put.data?.signing_secret) return <SigningSecret value={put.data.signing_secret} onClose={onClose} />;
  return (
    <FormDialog
      wide
      title={`Rotator of ${secret.name}`}
      description={
        rotator
          ? 'Saving abandons a rotation that is waiting.'
          : 'A new value is used only once it is ready. After a failure the old one stays.'
      }
      submit="Save"
      mutation={put}
      onSubmit={(value) =>
        put.mutate({
          ...named(secret),
          ...scheduleIn(value),
          config: configIn(value),
          admin_password: value('admin_password') || undefined,
        })
      }
      onClose={onClose}
    >
      <div role="radiogroup" aria-label="Kind" className="grid auto-cols-fr gap-2 md:grid-flow-col">
        {EXPLAINED.filter(([each]) => mayReveal || each === 'generated' || each === config?.kind).map(
          ([each, explanation]) => (
            <Choice
              key={each}
              name="kind"
              value={each}
              heading={KINDS[each]}
              checked={kind === each}
              onChange={() => setKind(each)}
            >
              {explanation}
            </Choice>
          ),
        )}
      </div>
      {kind === 'generated' && <GeneratedFields config={config?.kind === kind ? config : undefined} isMap={isMap} />}
      {kind === 'postgres' && <PostgresFields config={config?.kind === kind ? config : undefined} />}
      {kind === 'webhook' && <WebhookFields config={config?.kind === kind ? config : undefined} />}
      <ScheduleFields rotator={rotator} kind={kind} />
    </FormDialog>
  );
}
