import type { ReactNode } from 'react';

/** A part of a long form, under a rule. */
export function FormSection({ title, hint, children }: { title: string; hint?: ReactNode; children: ReactNode }) {
  return (
    <section className="-mx-4 space-y-4 border-t px-4 pt-4">
      <div className="text-sm">
        <h2 className="font-semibold">{title}</h2>
        {hint && <p className="text-muted">{hint}</p>}
      </div>
      {children}
    </section>
  );
}
