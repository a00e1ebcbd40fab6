import { ChevronLeft } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import { Link } from 'react-router';

const TITLE_LENGTH = 60;

export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title.slice(0, TITLE_LENGTH)} · Retinue`;
  }, [title]);
}

interface PageProps {
  title: string;
  description?: ReactNode;
  back?: { to: string; label: string };
  actions?: ReactNode;
  narrow?: boolean;
  /** As wide as the window, for a board or a matrix. */
  wide?: boolean;
  children: ReactNode;
}

export function Page({ title, description, back, actions, narrow, wide, children }: PageProps) {
  useTitle(title);
  return (
    <div className={`mx-auto space-y-5 px-4 py-5 md:px-8 md:py-7 ${narrow ? 'max-w-3xl' : wide ? '' : 'max-w-6xl'}`}>
      <header>
        {back && (
          <Link
            to={back.to}
            className="mb-1.5 -ml-1 inline-flex items-center gap-0.5 rounded py-0.5 text-sm text-muted hover:text-ink"
          >
            <ChevronLeft />
            {back.label}
          </Link>
        )}
        <div className="flex flex-wrap items-start justify-between gap-x-6 gap-y-3">
          <div className="min-w-0 flex-1 basis-72">
            <h1 className="line-clamp-2 text-xl font-semibold tracking-tight">{title}</h1>
            {description && <div className="mt-1 text-muted">{description}</div>}
          </div>
          <div className="flex flex-wrap items-center gap-2 empty:hidden">{actions}</div>
        </div>
      </header>
      {children}
    </div>
  );
}
