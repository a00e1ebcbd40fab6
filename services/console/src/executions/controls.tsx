import { api, type Execution } from '#lib/contracts';
import { Send } from 'lucide-react';
import { type KeyboardEvent, useState } from 'react';
import { useAct } from '../api/actions.js';
import { Button } from '../ui/button.js';
import { TextArea } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { useDialog } from '../ui/use-dialog.js';
import { useControls } from './use-controls.js';

export function Controls({ execution }: { execution: Execution }) {
  const dialog = useDialog();
  return (
    <>
      {useControls(dialog)(execution).map(({ label, icon, danger, busy, onSelect }) => (
        // Halt and resume are one button, which keeps the focus.
        <Button
          key={String(danger)}
          variant={label === 'Resume' ? 'primary' : 'secondary'}
          {...{ icon, busy }}
          onClick={onSelect}
        >
          {label}
        </Button>
      ))}
      {dialog.shown}
    </>
  );
}

function sendOnEnter(event: KeyboardEvent<HTMLTextAreaElement>): void {
  if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}

export function GuidanceForm({ id }: { id: string }) {
  const [message, setMessage] = useState('');
  const guide = useAct(api.executions.guidance, { inForm: true });
  // What was typed while it was being sent stays.
  const clear = () => setMessage((now) => (now.startsWith(message) ? now.slice(message.length).trimStart() : now));
  return (
    <div className="border-t bg-canvas p-3">
      <Form
        inline
        mutation={guide}
        onSubmit={() => guide.mutate({ id, message }, { onSuccess: clear })}
        buttons={
          <Button type="submit" icon={Send} busy={guide.isPending} className="min-h-9">
            Send
          </Button>
        }
      >
        <TextArea
          name="message"
          label="Guidance"
          labelHidden
          rows={Math.min(6, message.split('\n').length)}
          placeholder="Guide the agents…"
          value={message}
          onChange={({ target }) => setMessage(target.value)}
          onKeyDown={sendOnEnter}
          style={{ resize: 'none' }}
        />
      </Form>
    </div>
  );
}
