import { api, type MemoryEntry } from '#lib/contracts';
import { type ReactNode, useState } from 'react';
import { Link } from 'react-router';
import { useCan } from '../api/permissions.js';
import { Time } from '../ui/time.js';

const SHORT = 280;
const SOURCE = 'underline decoration-line-strong underline-offset-2 hover:text-ink';

export const KINDS: Record<MemoryEntry['kind'], string> = {
  note: 'Note',
  document: 'Document',
  result: 'Result',
  subtask: 'Subtask',
  message: 'Message',
};

export const entriesOf = (documentId: string): string => `?tab=memory&document=${documentId}`;

/** An entry's text, and under it where it came from. */
export function Entry({ entry, children }: { entry: MemoryEntry; children?: ReactNode }) {
  const { kind, text, document_id, document_name, execution_id, created_at } = entry;
  const can = useCan();
  const [isWhole, setWhole] = useState(false);
  const isLong = text.length > SHORT;
  return (
    <div className="py-1 text-sm wrap-anywhere">
      <p className={isWhole || !isLong ? 'whitespace-pre-wrap' : 'line-clamp-3'}>{text}</p>
      <p className="mt-0.5 flex flex-wrap items-center gap-x-3 text-xs leading-6 text-muted">
        <span className="font-medium">{KINDS[kind]}</span>
        {document_id && (
          <Link to={entriesOf(document_id)} className={SOURCE}>
            {document_name}
          </Link>
        )}
        {execution_id && can(api.executions.get) && (
          <Link to={`/executions/${execution_id}`} className={SOURCE}>
            Its execution
          </Link>
        )}
        <Time at={created_at} />
        {children}
        {isLong && (
          <button type="button" aria-expanded={isWhole} className="link" onClick={() => setWhole(!isWhole)}>
            {isWhole ? 'Show less' : 'Show all'}
          </button>
        )}
      </p>
    </div>
  );
}
