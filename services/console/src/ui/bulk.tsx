import type { Operation } from '#lib/contracts';
import { X } from 'lucide-react';
import { useWork } from '../api/actions.js';
import { Button } from './button.js';
import { count } from './format.js';
import { useDialog } from './use-dialog.js';

/** An action on more items than this asks first, with the count. */
export const UNCONFIRMED = 5;
const NAMED_FAILURES = 3;

export interface BulkAction<Row> {
  /** A verb, such as "Suspend". */
  label: string;
  /** The same in the past, such as "Suspended". */
  done: string;
  /** What follows from it. An action that has one is confirmed however few rows it is for. */
  warning?: string;
  each(row: Row): Promise<unknown>;
  changes: Operation[];
}

export interface Bulk<Row> {
  noun: string;
  plural?: string;
  actions: (BulkAction<Row> | false)[];
}

interface BulkBarProps<Row> extends Bulk<Row> {
  chosen: Row[];
  nameOf(row: Row): string;
  choose(rows: Row[]): void;
}

/** Acts on each chosen row in turn. One failure does not stop the rest, and the rows that failed stay chosen. */
export function BulkBar<Row>({ noun, plural, actions, chosen, nameOf, choose }: BulkBarProps<Row>) {
  const dialog = useDialog();
  const offered = actions.flatMap((action) => action || []);
  const counted = count(chosen.length, noun, plural);

  async function runAll(action: BulkAction<Row>): Promise<string> {
    const failed: { row: Row; error: Error }[] = [];
    for (const row of chosen) await action.each(row).catch((error: Error) => failed.push({ row, error }));
    choose(failed.map(({ row }) => row));
    if (failed.length === 0) return `${action.done} ${counted}.`;
    const causes = failed.slice(0, NAMED_FAILURES).map(({ row, error }) => `${nameOf(row)}: ${error.message}`);
    throw new Error(`${failed.length} of ${counted} failed. ${causes.join(' ')}`);
  }
  const run = useWork(runAll, { done: (said) => said, also: offered.flatMap(({ changes }) => changes) });

  function ask(action: BulkAction<Row>): void {
    if (!action.warning && chosen.length <= UNCONFIRMED) return run.mutate(action);
    dialog.confirm({
      title: `${action.label} ${counted}?`,
      description: action.warning ?? 'This applies to every row that is selected.',
      submit: `${action.label} ${counted}`,
      danger: Boolean(action.warning),
      changes: [],
      work: () => Promise.resolve(run.mutate(action)),
    });
  }

  if (chosen.length === 0) return null;
  return (
    <div
      role="group"
      aria-label="Selection"
      className="sticky bottom-4 z-10 mx-auto flex w-fit flex-wrap items-center gap-2 rounded-xl border bg-surface py-1.5 pr-1.5 pl-4 text-sm shadow-lg"
    >
      <span role="status" className="mr-2 font-medium">
        {counted} selected
      </span>
      {offered.map((action) => (
        <Button
          key={action.label}
          variant={action.warning ? 'danger' : 'secondary'}
          busy={run.isPending}
          onClick={() => ask(action)}
        >
          {action.label}
        </Button>
      ))}
      <Button variant="quiet" icon={X} title="Clear the selection" onClick={() => choose([])} />
      {dialog.shown}
    </div>
  );
}
