import { Check, Copy, EyeOff } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { Button } from './button.js';
import { Dialog, Done } from './dialog.js';
import { Notice } from './notice.js';

const TICK_MS = 2000;

/** A value to be pasted elsewhere. Where the browser has no clipboard, as on plain HTTP, the button selects it. */
export function Copyable({ label, value }: { label: string; value: string }) {
  const text = useRef<HTMLElement>(null);
  const [isCopied, setCopied] = useState(false);
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(value);
      setCopied(true);
      setTimeout(() => setCopied(false), TICK_MS);
    } catch {
      if (text.current) getSelection()?.selectAllChildren(text.current);
    }
  }
  return (
    <div role="group" aria-label={label} className="flex items-start gap-1 rounded-lg bg-sunken py-0.5 pr-0.5 pl-3">
      <code
        ref={text}
        className="min-w-0 flex-1 self-center py-1.5 text-xs leading-5 wrap-anywhere whitespace-pre-wrap"
      >
        {value}
      </code>
      <Button
        variant="quiet"
        icon={isCopied ? Check : Copy}
        title={isCopied ? 'Copied' : 'Copy'}
        onClick={() => void copy()}
      />
    </div>
  );
}

interface ShownOnceProps {
  title: string;
  /** Each value, by what it is called. */
  values: Record<string, string>;
  onClose(): void;
  children?: ReactNode;
}

/** A credential that was just made, and that Retinue cannot show again. */
export function ShownOnce({ title, values, onClose, children }: ShownOnceProps) {
  return (
    <Dialog title={title} onClose={onClose}>
      <Notice tone="warn" icon={EyeOff} title="Copy it now.">
        It is shown only this once.
      </Notice>
      {Object.entries(values).map(([label, value]) => (
        <div key={label}>
          <p className="mb-1.5 text-sm font-medium">{label}</p>
          <Copyable label={label} value={value} />
        </div>
      ))}
      {children}
      <Done onClick={onClose} />
    </Dialog>
  );
}
