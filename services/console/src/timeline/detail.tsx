import { ChevronRight } from 'lucide-react';
import { createContext, type ReactNode, use, useState } from 'react';

interface RowMemory {
  isOpen(part: string): boolean;
  setOpen(part: string, isOpen: boolean): void;
}

export const RowContext = createContext<RowMemory | undefined>(undefined);

/** A row leaves the page when it is scrolled away, so the timeline remembers what was open in it. */
export function useOpen(part: string) {
  const memory = use(RowContext);
  const [isOpen, setOpen] = useState(memory?.isOpen(part) ?? false);
  function toggle(): void {
    memory?.setOpen(part, !isOpen);
    setOpen(!isOpen);
  }
  return [isOpen, toggle] as const;
}

export function Detail({ summary, children }: { summary: ReactNode; children: ReactNode }) {
  const [isOpen, toggle] = useOpen('detail');
  return (
    <div>
      <button
        type="button"
        aria-expanded={isOpen}
        onClick={toggle}
        className="flex min-h-6 max-w-full items-center gap-1.5 rounded text-left text-sm text-muted hover:text-ink"
      >
        <ChevronRight className={`size-3.5 transition-transform ${isOpen ? 'rotate-90' : ''}`} />
        {summary}
      </button>
      {isOpen && <div className="mt-1.5 mb-1 space-y-2 pl-5">{children}</div>}
    </div>
  );
}
