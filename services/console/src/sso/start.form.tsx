import { useMutation } from '@tanstack/react-query';
import { Submit } from '../links/link.frame.js';
import { Field, Form } from '../ui/form.js';
import { leaveFor, type Trip } from './trip.js';

export function StartForm({ trip, action }: { trip: Partial<Trip>; action: string }) {
  const leave = useMutation({ mutationFn: (connection: string) => leaveFor({ ...trip, connection }) });
  return (
    <Form
      mutation={leave}
      onSubmit={(value) => leave.mutate(value('connection'))}
      buttons={<Submit busy={leave.isPending}>{action}</Submit>}
    >
      <Field name="connection" label="Connection" hint="The short name that your administrator gave you.">
        {(control) => (
          <input
            {...control}
            required
            autoFocus
            defaultValue={trip.connection}
            autoCapitalize="none"
            spellCheck={false}
          />
        )}
      </Field>
    </Form>
  );
}
