import { api } from '#lib/contracts';
import { useAct } from '../api/actions.js';
import { Person } from '../executions/person.js';
import { Facts } from '../ui/facts.js';
import { Checkbox, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count } from '../ui/format.js';
import { Time } from '../ui/time.js';
import { useKillSwitches } from './use-engaged.js';

const also = [api.executions.list, api.accountLimits.get];

export default function KillSwitchDialog({ intent, onClose }: { intent: 'engage' | 'release'; onClose(): void }) {
  return intent === 'engage' ? <Engage onClose={onClose} /> : <Release onClose={onClose} />;
}

function Engage({ onClose }: { onClose(): void }) {
  const engage = useAct(api.killSwitches.engage, { also, inForm: true, onSuccess: onClose });
  return (
    <FormDialog
      danger
      title="Stop every agent?"
      description="Calls in flight are aborted, and the account's executions halt. None can be started or resumed until the switch is released."
      submit="Stop every agent"
      mutation={engage}
      onSubmit={(value) => engage.mutate({ reason: value('reason') })}
      onClose={onClose}
    >
      <TextField name="reason" label="Reason" maxLength={500} hint="Everyone in the account can read it." />
    </FormDialog>
  );
}

function Release({ onClose }: { onClose(): void }) {
  const { account, system } = useKillSwitches().data ?? {};
  const release = useAct(api.killSwitches.release, {
    also,
    inForm: true,
    done: ({ resuming }) => `Released the kill switch.${resuming ? ` Resuming ${count(resuming, 'execution')}.` : ''}`,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title="Release the kill switch?"
      description={
        system
          ? "The operator's switch is engaged too, so nothing runs until that is released."
          : 'Executions can then be started and resumed again.'
      }
      submit="Release the switch"
      mutation={release}
      onSubmit={({ data }) => release.mutate({ resume: data.has('resume') ? 'true' : 'false' })}
      onClose={onClose}
    >
      {account && (
        <Facts
          facts={[
            ['Reason', account.reason],
            ['Engaged by', <Person key="by" id={account.by} />],
            ['Since', <Time key="since" at={account.since} />],
          ]}
        />
      )}
      <Checkbox name="resume" label="Resume the executions that it halted" hint="Otherwise they wait in the inbox." />
    </FormDialog>
  );
}
