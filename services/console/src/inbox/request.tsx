import type { LucideIcon } from 'lucide-react';
import type { MouseEvent, ReactNode } from 'react';

/** A settled request gives its place to the next, which the second half of a double click would then decide. */
function dropRepeatedClick(event: MouseEvent): void {
  if (event.detail < 2 || !(event.target as Element).closest('button')) return;
  event.preventDefault();
  event.stopPropagation();
}

/** Something that waits for a person. Whoever lists these gives them their frame. */
export function Request({ icon: Icon, title, children }: { icon: LucideIcon; title: string; children: ReactNode }) {
  return (
    <section onClickCapture={dropRepeatedClick} className="min-w-0 space-y-2.5 p-4">
      <h2 className="flex gap-2 font-semibold wrap-anywhere">
        <Icon className="mt-0.75 text-accent" />
        {title}
      </h2>
      <div className="space-y-3 text-sm sm:pl-6">{children}</div>
    </section>
  );
}

export function NotYours() {
  return <p className="text-muted">You may read this, but someone else must decide.</p>;
}
