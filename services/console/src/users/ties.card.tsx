import { Plus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { RowTitle } from '../ui/list.table.js';
import { Nothing } from './found.js';

export interface Tie {
  id: string;
  name: string;
  to: string | false;
  note?: ReactNode;
  remove?: (() => void) | false;
}

interface TiesCardProps {
  title: string;
  ties: Tie[];
  empty?: string;
  add?: { label: string; open(): void } | false;
}

/** What something is tied to, such as a user's roles or a group's members. */
export function TiesCard({ title, ties, empty, add }: TiesCardProps) {
  const adding = add && (
    <Button variant="quiet" icon={Plus} onClick={add.open} className="-mr-2">
      {add.label}
    </Button>
  );
  return (
    <Card title={title} aside={adding} flush>
      {ties.length === 0 && empty && <Nothing>{empty}</Nothing>}
      <ul className="divide-y text-sm empty:hidden">
        {ties.map(({ id, name, to, note, remove }) => (
          <li key={id} className="flex min-h-11 items-center justify-between gap-3 py-1.5 pr-2 pl-4">
            <RowTitle name={name} to={to || undefined}>
              {note}
            </RowTitle>
            {remove && <Button variant="quiet" icon={X} title={`Remove ${name}`} onClick={remove} />}
          </li>
        ))}
      </ul>
    </Card>
  );
}
