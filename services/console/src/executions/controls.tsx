import { api, type Execution, hasEnded } from '#lib/contracts';
import { Ban, Pause, Play, Send } from 'lucide-react';
import { useState } from 'react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { ErrorNotice } from '../ui/notice.js';
import { ReasonDialog } from './reason.dialog.js';
import { useControl } from './use-control.js';

export function Controls({ execution }: { execution: Execution }) {
  const { id, status } = execution;
  const can = useCan();
  const [isCancelling, setCancelling] = useState(false);
  const toggle = useControl(id, (action: 'halt' | 'resume') => client.executions[action]({ id }));
  const action = status === 'halted' ? 'resume' : 'halt';
  const offers = (name: typeof action | 'cancel') => !hasEnded(status) && can(api.executions[name], execution);
  return (
    <>
      {offers(action) && (
        <Button
          {...(action === 'halt' ? { icon: Pause } : { icon: Play, variant: 'primary' })}
          busy={toggle.isPending}
          onClick={() => toggle.mutate(action)}
        >
          {action === 'halt' ? 'Halt' : 'Resume'}
        </Button>
      )}
      {offers('cancel') && (
        <Button icon={Ban} onClick={() => setCancelling(true)}>
          Cancel
        </Button>
      )}
      {isCancelling && (
        <ReasonDialog
          id={id}
          title="Cancel this execution?"
          description="It stops for good. Its files and its receipt stay."
          field={{ name: 'reason', label: 'Reason' }}
          confirm="Cancel the execution"
          act={(reason) => client.executions.cancel({ id, reason })}
          onClose={() => setCancelling(false)}
        />
      )}
      {toggle.error && (
        <Dialog title={`The execution could not ${toggle.variables}`} onClose={toggle.reset}>
          <ErrorNotice error={toggle.error} />
          <Button className="ml-auto flex!" onClick={toggle.reset}>
            Close
          </Button>
        </Dialog>
      )}
    </>
  );
}

export function GuidanceForm({ id }: { id: string }) {
  const [message, setMessage] = useState('');
  const guide = useControl(id, () => client.executions.guidance({ id, message }));
  return (
    <div className="border-t bg-canvas p-3">
      <Form
        inline
        mutation={guide}
        onSubmit={() => guide.mutate(undefined, { onSuccess: () => setMessage('') })}
        buttons={
          <Button type="submit" icon={Send} busy={guide.isPending} className="min-h-9">
            Send
          </Button>
        }
      >
        <Field name="message" label="Guidance" labelHidden>
          {(control) => (
            <input
              {...control}
              required
              autoComplete="off"
              placeholder="Guide the agents…"
              value={message}
              onChange={(event) => setMessage(event.target.value)}
            />
          )}
        </Field>
      </Form>
    </div>
  );
}
