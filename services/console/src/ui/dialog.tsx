import { type ReactNode, useId, useLayoutEffect, useRef } from 'react';
import { Button } from './button.js';

interface DialogProps {
  title: string;
  description?: ReactNode;
  wide?: boolean;
  /** It stays open for now, whatever is pressed. */
  isHeld?: boolean;
  onClose(): void;
  children: ReactNode;
}

/** Open for as long as it is rendered. The browser's own element keeps the focus inside, and gives it back. */
export function Dialog({ title, description, wide, isHeld, onClose, children }: DialogProps) {
  const id = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return (
    <dialog
      ref={dialog}
      aria-labelledby={id}
      onCancel={(event) => {
        // A file field's picker cancels too, and that event bubbles.
        if (event.target !== dialog.current) return;
        if (isHeld) event.preventDefault();
        else onClose();
      }}
      // A browser does not let a second Escape be refused.
      onClose={({ currentTarget }) => isHeld && !currentTarget.open && currentTarget.showModal()}
      className={`m-auto w-[calc(100%-2rem)] space-y-4 rounded-xl border bg-surface p-5 text-left text-base font-normal whitespace-normal text-ink shadow-2xl backdrop:bg-scrim ${wide ? 'max-w-4xl' : 'max-w-lg'}`}
    >
      <div>
        <h2 id={id} className="text-[1rem] font-semibold wrap-anywhere">
          {title}
        </h2>
        {description && <p className="mt-1 text-muted">{description}</p>}
      </div>
      {children}
    </dialog>
  );
}

/** Ends a dialog that only shows an outcome. */
export function Done({ onClick }: { onClick(): void }) {
  return (
    <div className="flex justify-end">
      <Button variant="primary" onClick={onClick}>
        Done
      </Button>
    </div>
  );
}
