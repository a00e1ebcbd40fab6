import { api } from '#lib/contracts';
import { CircleCheck, OctagonX, Play } from 'lucide-react';
import { useAct } from '../api/actions.js';
import { useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts } from '../ui/facts.js';
import { Checkbox, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count } from '../ui/format.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';

export default function KillSwitchPage() {
  const dialog = useDialog();
  const switches = useRead(api.killSwitches.get, {});
  const action = switches.data?.system ? (
    <Button variant="primary" icon={Play} onClick={() => dialog.open(<ReleaseDialog onClose={dialog.close} />)}>
      Release for all accounts
    </Button>
  ) : (
    <Button variant="danger" icon={OctagonX} onClick={() => dialog.open(<EngageDialog onClose={dialog.close} />)}>
      Stop all accounts
    </Button>
  );
  return (
    <Page
      narrow
      title="Stop everything"
      description="The kill switch of the whole installation. No account can release it."
      actions={switches.data && action}
    >
      <Loaded query={switches}>
        {({ system }) =>
          system ? (
            <Card title="Every agent is stopped">
              <Facts
                facts={[
                  ['Reason', system.reason || null],
                  ['Since', <Time at={system.since} />],
                ]}
              />
            </Card>
          ) : (
            <Empty icon={CircleCheck} title="Agents may work">
              Engaging the switch aborts the calls in flight, in every account. People can still sign in and read.
            </Empty>
          )
        }
      </Loaded>
      {dialog.shown}
    </Page>
  );
}

function EngageDialog({ onClose }: { onClose(): void }) {
  const engage = useAct(api.killSwitches.engageSystem, { inForm: true, onSuccess: onClose });
  return (
    <FormDialog
      danger
      title="Stop every agent of every account?"
      description="Until you release it, nothing is called, started or resumed."
      submit="Stop them all"
      mutation={engage}
      onSubmit={(value) => engage.mutate({ reason: value('reason') })}
      onClose={onClose}
    >
      <TextField name="reason" label="Reason" hint="Every user of every account sees it." maxLength={500} />
    </FormDialog>
  );
}

function ReleaseDialog({ onClose }: { onClose(): void }) {
  const release = useAct(api.killSwitches.releaseSystem, {
    inForm: true,
    onSuccess: onClose,
    done: ({ resuming }) => (resuming > 0 ? `Released. Resuming ${count(resuming, 'execution')}.` : 'Released.'),
  });
  return (
    <FormDialog
      title="Let agents work again?"
      description="An account whose own switch is engaged stays stopped."
      submit="Release"
      mutation={release}
      onSubmit={({ data }) => release.mutate({ resume: data.has('resume') ? 'true' : 'false' })}
      onClose={onClose}
    >
      <Checkbox
        name="resume"
        label="Resume the executions that it halted"
        hint="Otherwise each account resumes its own."
      />
    </FormDialog>
  );
}
