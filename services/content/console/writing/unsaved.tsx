import { TriangleAlert } from 'lucide-react';
import { useEffect, useRef } from 'react';
import { useBlocker } from 'react-router';
import { Button, Dialog, Notice } from 'retinue/console';

/** Asks before what was typed is lost. Render `question`, and call `mark` on each change and after a save. */
export function useUnsaved() {
  const isUnsaved = useRef(false);
  const blocker = useBlocker(
    ({ currentLocation, nextLocation }) => isUnsaved.current && currentLocation.pathname !== nextLocation.pathname,
  );
  useEffect(() => {
    const ask = (event: BeforeUnloadEvent): void => {
      if (isUnsaved.current) event.preventDefault();
    };
    addEventListener('beforeunload', ask);
    return () => removeEventListener('beforeunload', ask);
  }, []);
  const question = blocker.state === 'blocked' && (
    <Dialog
      title="Leave without saving?"
      description="What you have changed will be lost."
      onClose={() => blocker.reset()}
    >
      <div className="flex justify-end gap-2">
        <Button onClick={() => blocker.reset()}>Keep writing</Button>
        <Button variant="danger" onClick={() => blocker.proceed()}>
          Leave
        </Button>
      </div>
    </Dialog>
  );
  return { question, mark: (is: boolean): void => void (isUnsaved.current = is) };
}

export function Overtaken({ onAccept }: { onAccept(): void }) {
  return (
    <Notice
      tone="warn"
      icon={TriangleAlert}
      role="alert"
      title="Someone has saved it since you began."
      action={<Button onClick={onAccept}>Let mine stand</Button>}
    >
      Your text is safe here. If yours stands, the fields that you changed replace theirs when you save.
    </Notice>
  );
}
