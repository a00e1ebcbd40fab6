import { api, type Board, type Workforce } from '#lib/contracts';
import { Settings2, TriangleAlert } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { Button } from '../ui/button.js';
import { TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Switch } from '../ui/switch.js';
import { Time } from '../ui/time.js';
import type { DialogSlot } from '../ui/use-dialog.js';

function PaceDialog({ board, switchesOn, onClose }: { board: Board; switchesOn: boolean; onClose(): void }) {
  const update = useAct(api.board.update, {
    inForm: true,
    done: switchesOn ? 'Autonomous mode is on.' : 'Saved the pace.',
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title={switchesOn ? 'Switch autonomous mode on?' : 'Pace of autonomous mode'}
      description={
        switchesOn &&
        `The workforce starts the top task of To do at once, and goes on while nobody watches. To do has ${count(board.counts.todo, 'task')}.`
      }
      submit={switchesOn ? 'Switch on' : 'Save'}
      mutation={update}
      onSubmit={(value) =>
        update.mutate({
          id: board.workforce_id,
          autonomous: switchesOn || undefined,
          interval_minutes: Number(value('interval_minutes')),
        })
      }
      onClose={onClose}
    >
      <TextField
        name="interval_minutes"
        label="Minutes between starts"
        type="number"
        min={1}
        max={10_080}
        hint="At least this long. A task in progress always finishes first."
        defaultValue={board.interval_minutes}
      />
    </FormDialog>
  );
}

export function Autonomy({ workforce, board, dialog }: { workforce: Workforce; board: Board; dialog: DialogSlot }) {
  const can = useCan();
  const { autonomous, interval_minutes, switched_on_by, next_run_at, refusal } = board;
  const mayStop = can(api.board.update, workforce);
  const mayStart = mayStop && can(api.executions.start, workforce);
  const update = useAct(api.board.update, {
    done: (after) => (after.autonomous ? 'It is trying again.' : 'Autonomous mode is off. A task in progress goes on.'),
  });
  const ask = (switchesOn: boolean) => dialog.open(<PaceDialog {...{ board, switchesOn }} onClose={dialog.close} />);
  return (
    <>
      <div className="flex items-center gap-x-3">
        <Switch
          label="Autonomous"
          isOn={autonomous}
          disabled={autonomous ? !mayStop : !mayStart}
          onChange={(isOn) => (isOn ? ask(true) : update.mutate({ id: workforce.id, autonomous: false }))}
        />
        <p className="text-sm text-muted" title={switched_on_by ? `Switched on by ${switched_on_by.email}` : undefined}>
          {autonomous ? `At most one task every ${count(interval_minutes, 'minute')}` : 'Tasks run only by hand'}
          {next_run_at && Date.parse(next_run_at) > Date.now() && (
            <>
              , the next from <Time at={next_run_at} />
            </>
          )}
        </p>
        {(autonomous ? mayStart : mayStop) && (
          <Button variant="quiet" icon={Settings2} title="Set the pace" onClick={() => ask(false)} className="-ml-2" />
        )}
      </div>
      {refusal && (
        <div className="basis-full">
          <Notice
            tone="warn"
            icon={TriangleAlert}
            title="No task could be started."
            action={
              mayStart && (
                <Button onClick={() => update.mutate({ id: workforce.id, autonomous: true })}>Try in my name</Button>
              )
            }
          >
            {refusal}
          </Notice>
        </div>
      )}
    </>
  );
}
