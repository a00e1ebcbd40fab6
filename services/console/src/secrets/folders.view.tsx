import { ChevronRight, Folder } from 'lucide-react';
import { Link, useSearchParams } from 'react-router';
import { count } from '../ui/format.js';

/** The address of another folder, with the filters as they are. */
function useFolderLink() {
  const [search] = useSearchParams();
  return (folder: string) => {
    const next = new URLSearchParams(search);
    if (folder) next.set('folder', folder);
    else next.delete('folder');
    return { search: next.toString() };
  };
}

export function Trail({ folder }: { folder: string }) {
  const linkTo = useFolderLink();
  const parts = folder.match(/[^/]*\/|[^/]+$/g) ?? [];
  return (
    <nav aria-label="Folder" className="flex flex-wrap items-center gap-x-1 text-sm">
      <Link to={linkTo('')} className="link py-1">
        All secrets
      </Link>
      {parts.map((part, index) => {
        const prefix = parts.slice(0, index + 1).join('');
        const name = part.replace(/\/$/, '');
        return (
          <span key={prefix} className="flex min-w-0 items-center gap-1 wrap-anywhere">
            <ChevronRight className="size-3.5 text-muted" />
            {prefix === folder ? (
              <span aria-current="location" className="font-medium">
                {name}
              </span>
            ) : (
              <Link to={linkTo(prefix)} className="link min-w-6 py-1">
                {name}
              </Link>
            )}
          </span>
        );
      })}
    </nav>
  );
}

export function Folders({ folders }: { folders: { prefix: string; secrets: number }[] }) {
  const linkTo = useFolderLink();
  return (
    <ul aria-label="Folders" className="grid grid-cols-[repeat(auto-fill,minmax(13rem,1fr))] gap-2">
      {folders.map(({ prefix, secrets }) => (
        <li key={prefix}>
          <Link
            to={linkTo(prefix)}
            className="flex h-10 items-center gap-2 rounded-xl border bg-surface px-3 text-sm shadow-xs hover:bg-sunken"
          >
            <Folder className="text-muted" />
            <span className="min-w-0 flex-1 truncate font-medium">{prefix.split('/').at(-2)}</span>{' '}
            <span className="text-xs text-muted">{count(secrets, 'secret')}</span>
          </Link>
        </li>
      ))}
    </ul>
  );
}
