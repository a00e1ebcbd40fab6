import { useId, useState } from 'react';
import { Button } from '../ui/button.js';

interface EntryProps {
  label: string;
  placeholder: string;
  /** Throws what is wrong with the text. */
  onAdd(text: string): void;
}

/** A line to type and add. It is no form, since it may stand inside one. */
export function Entry({ label, placeholder, onAdd }: EntryProps) {
  const id = useId();
  const [text, setText] = useState('');
  const [fault, setFault] = useState<string>();
  function add(): void {
    try {
      if (text.trim()) onAdd(text.trim());
      setText('');
      setFault(undefined);
    } catch (error) {
      setFault((error as Error).message);
    }
  }
  return (
    <div className="max-w-md">
      <div className="flex gap-2">
        <input
          aria-label={label}
          aria-invalid={Boolean(fault)}
          aria-describedby={id}
          placeholder={placeholder}
          value={text}
          spellCheck={false}
          autoCapitalize="off"
          onChange={({ target }) => setText(target.value)}
          onKeyDown={(event) => {
            if (event.key !== 'Enter') return;
            event.preventDefault();
            add();
          }}
          className="control sm:min-h-8 sm:py-1 sm:text-sm"
        />
        <Button onClick={add}>Add</Button>
      </div>
      <p id={id} role={fault && 'alert'} className="mt-1.5 text-sm wrap-anywhere text-bad empty:hidden">
        {fault}
      </p>
    </div>
  );
}
