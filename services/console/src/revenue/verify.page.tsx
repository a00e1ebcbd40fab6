import { api, type Drift } from '#lib/contracts';
import { BookCheck, CircleAlert, CircleCheck, Info, LoaderCircle } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import { useWork } from '../api/actions.js';
import { call } from '../api/operations.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { None, Stat, Stats } from '../ui/facts.js';
import { number } from '../ui/format.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Table } from '../ui/table.js';
import { AccountLink } from './accounts.js';

const MOST_LISTED = 200;

interface Progress {
  entries: number;
  accounts: number;
  differences: number;
  drift: Drift[];
  /** Where the next part begins. Null once all is checked. */
  next?: string | null;
}

const NOTHING: Progress = { entries: 0, accounts: 0, differences: 0, drift: [] };

/** The API checks a part at a time. A check that was stopped, or that failed, goes on from its last part. */
function useVerification() {
  const [progress, setProgress] = useState<Progress>();
  const turn = useRef(0);
  const stop = (): void => void turn.current++;
  useEffect(() => stop, []);
  const run = useWork(
    async (from: Progress) => {
      const mine = ++turn.current;
      setProgress(from);
      for (let done = from; done.next !== null && turn.current === mine;) {
        const part = await call(api.ledger.verify, { after: done.next });
        done = {
          entries: done.entries + part.entries,
          accounts: done.accounts + part.accounts,
          differences: done.differences + part.drift.length,
          drift: [...done.drift, ...part.drift].slice(0, MOST_LISTED),
          next: part.next,
        };
        setProgress(done);
      }
    },
    { inForm: true },
  );
  return { progress, run, stop };
}

export default function VerifyPage() {
  const { progress, run, stop } = useVerification();
  const unfinished = progress?.next === null ? undefined : progress;
  const action = (
    <Button
      variant={run.isPending ? 'secondary' : 'primary'}
      onClick={() => (run.isPending ? stop() : run.mutate(unfinished ?? NOTHING))}
    >
      {run.isPending ? 'Stop' : unfinished ? 'Go on' : 'Check the ledger'}
    </Button>
  );
  return (
    <Page
      title="Ledger check"
      description="Recomputes every balance, grant, hold and budget from the entries."
      actions={action}
    >
      <ErrorNotice error={run.error} />
      {progress ? (
        <>
          <div role="status">
            <Verdict {...progress} isRunning={run.isPending} />
          </div>
          <Stats>
            <Stat label="Entries checked" value={number(progress.entries)} />
            <Stat label="Accounts checked" value={number(progress.accounts)} />
            <Stat label="Differences" value={number(progress.differences)} />
          </Stats>
          {progress.drift.length > 0 && (
            <Card title="Differences" aside={progress.differences > MOST_LISTED && `The first ${MOST_LISTED}`} flush>
              <Table
                label="Differences"
                rows={progress.drift}
                columns={[
                  { heading: 'Account', cell: ({ account_id }) => <AccountLink id={account_id} /> },
                  { heading: 'What', cell: ({ what }) => what },
                  { heading: 'Stored', numeric: true, cell: ({ stored }) => stored ?? <None /> },
                  { heading: 'By the entries', numeric: true, cell: ({ expected }) => expected ?? <None /> },
                ]}
              />
            </Card>
          )}
        </>
      ) : (
        <Empty icon={BookCheck} title="Not checked yet">
          A check changes nothing and locks nothing, so it can run while the installation is busy.
        </Empty>
      )}
    </Page>
  );
}

function Verdict({ next, differences, isRunning }: Progress & { isRunning: boolean }) {
  if (next !== null && isRunning)
    return <Notice tone="info" icon={LoaderCircle} title="Checking. Keep this page open." />;
  if (differences > 0)
    return (
      <Notice tone="bad" icon={CircleAlert} title="The ledger has drifted.">
        Some stored figures are not what the entries give.{next !== null && ' The check is not finished.'}
      </Notice>
    );
  if (next !== null) return <Notice tone="warn" icon={Info} title="The check is not finished." />;
  return (
    <Notice tone="good" icon={CircleCheck} title="The ledger is sound.">
      Every stored figure is what the entries give.
    </Notice>
  );
}
