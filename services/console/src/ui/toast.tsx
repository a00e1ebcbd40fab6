import { CircleAlert, CircleCheck, X } from 'lucide-react';
import { useEffect, useRef, useSyncExternalStore } from 'react';
import { Button } from './button.js';
import { Failure } from './notice.js';

const SHOWN_MS = 5000;
const MOST = 4;

interface Toast {
  id: number;
  said: string | Error;
}

let toasts: Toast[] = [];
let lastId = 0;
const listeners = new Set<() => void>();

function show(next: Toast[]): void {
  toasts = next;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

const dismiss = (id: number): void => show(toasts.filter((each) => each.id !== id));

function add(said: Toast['said']): number {
  // Only failures pile up: on a phone, a few toasts hide half the page.
  const others = toasts.filter((each) => typeof each.said !== 'string' && String(each.said) !== String(said));
  show([...others, { id: ++lastId, said }].slice(-MOST));
  return lastId;
}

/** Says that something has worked, and goes away. */
export function toast(text: string): void {
  const id = add(text);
  setTimeout(() => dismiss(id), SHOWN_MS);
}

/** A failure stays until it is dismissed. */
export function toastFailure(error: Error): void {
  add(error);
}

export function Toasts() {
  const shown = useSyncExternalStore(subscribe, () => toasts);
  const layer = useRef<HTMLElement>(null);
  // Showing it again puts it above a dialog that has opened since.
  useEffect(() => {
    layer.current?.togglePopover(false);
    layer.current?.togglePopover(true);
  }, [shown]);
  // What was said to one user is not left for the next.
  useEffect(() => () => show([]), []);
  return (
    <section
      ref={layer}
      popover="manual"
      aria-label="Notifications"
      aria-live="polite"
      className="pointer-events-none inset-auto right-0 bottom-0 w-full max-w-sm space-y-2 bg-transparent p-4 text-ink"
    >
      {shown.map(({ id, said }) => (
        <div
          key={id}
          role={typeof said === 'string' ? undefined : 'alert'}
          className="flex items-start gap-2.5 rounded-xl border bg-surface py-1.5 pr-1.5 pl-3 text-sm shadow-lg"
        >
          {typeof said === 'string' ? (
            <CircleCheck className="mt-2 text-good" />
          ) : (
            <CircleAlert className="mt-2 text-bad" />
          )}
          <p className="min-w-0 flex-1 py-1.5 wrap-anywhere">
            {typeof said === 'string' ? said : <Failure error={said} />}
          </p>
          <Button
            variant="quiet"
            icon={X}
            title="Dismiss"
            onClick={() => dismiss(id)}
            className="pointer-events-auto"
          />
        </div>
      ))}
    </section>
  );
}
