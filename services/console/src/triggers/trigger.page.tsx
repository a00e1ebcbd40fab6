import { api, DEFAULT_LIMITS, type Limits, type Trigger } from '#lib/contracts';
import { CircleAlert } from 'lucide-react';
import { useParams } from 'react-router';
import { useAct } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan, useUser } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { DetailPage } from '../ui/detail.page.js';
import { EditCard } from '../ui/edit.card.js';
import { Facts } from '../ui/facts.js';
import { TextField } from '../ui/fields.js';
import { useParam } from '../ui/filters.js';
import { count } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { Notice } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Tabs } from '../ui/tabs.js';
import { useDialog } from '../ui/use-dialog.js';
import { useLeave } from '../ui/use-leave.js';
import { limitFacts } from '../workforces/limits.fields.js';
import { nameOf } from '../workforces/workforce.actions.js';
import { FiringsList } from './firings.list.js';
import { whenOf } from './kinds.js';
import { WebhookAddress } from './secret.dialog.js';
import { canTakeOver, TriggerSwitch, useTriggerMenu } from './trigger.actions.js';
import { TriggerFields, triggerIn } from './trigger.fields.js';

const TABS = [
  { value: '', label: 'Overview' },
  { value: 'settings', label: 'Settings' },
];
const WITH_WEEKDAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'full', timeStyle: 'short' });

export default function TriggerPage() {
  const { id = '' } = useParams();
  return (
    <DetailPage
      title="Trigger"
      back={{ to: '/workforces', label: 'Workforces' }}
      query={useRead(api.triggers.get, { id })}
    >
      {(trigger) => <TriggerView trigger={trigger} />}
    </DetailPage>
  );
}

function TriggerView({ trigger }: { trigger: Trigger }) {
  const { id, name, kind, workforce_id, refusal } = trigger;
  const can = useCan();
  const dialog = useDialog();
  const enabled = can(api.workforces.get, { id: workforce_id });
  const workforce = useRead(api.workforces.get, { id: workforce_id }, { enabled }).data;
  const back = { to: `/workforces/${workforce_id}?tab=triggers`, label: workforce ? nameOf(workforce) : 'Workforce' };
  const menuOf = useTriggerMenu(dialog, useLeave(back.to));
  const takeOver = useAct(api.triggers.update, { done: `${name} runs in your name.` });
  const mayEdit = can(api.triggers.update, trigger);
  const [tab = ''] = useParam('tab', mayEdit ? ['settings'] : []);
  return (
    <Page
      title={name}
      back={back}
      description={<span className="wrap-anywhere">{whenOf(trigger)}</span>}
      actions={
        <>
          <TriggerSwitch trigger={trigger} />
          <Menu label="More actions" items={menuOf(trigger)} />
        </>
      }
    >
      {refusal && (
        <Notice
          tone="bad"
          icon={CircleAlert}
          title="Its last start was refused."
          action={
            canTakeOver(can, trigger) && (
              <Button busy={takeOver.isPending} onClick={() => takeOver.mutate({ id, enabled: true })}>
                Run it in my name
              </Button>
            )
          }
        >
          {refusal}
        </Notice>
      )}
      {mayEdit && <Tabs label="Trigger" param="tab" current={tab} tabs={TABS} />}
      {tab === 'settings' ? (
        <SettingsForm trigger={trigger} limits={{ ...DEFAULT_LIMITS, ...workforce?.limits }} />
      ) : (
        <div className="grid items-start gap-5 lg:grid-cols-[minmax(0,1fr)_22rem]">
          <FiringsList id={id} isSchedule={kind === 'cron'} />
          <About trigger={trigger} />
        </div>
      )}
      {dialog.shown}
    </Page>
  );
}

function About({ trigger }: { trigger: Trigger }) {
  const { kind, objective, acceptance_criteria, starter, next_runs, overlap, missed, max_per_hour, limits } = trigger;
  return (
    <div className="min-w-0 space-y-5 max-lg:order-first">
      {kind === 'cron' ? (
        <Card title="Next runs" aside="In your time zone">
          <ol className="space-y-1.5 text-sm">
            {next_runs.map((at) => (
              <li key={at}>
                <time dateTime={at}>{WITH_WEEKDAY.format(new Date(at))}</time>
              </li>
            ))}
            {next_runs.length === 0 && (
              <li className="text-muted">None{trigger.enabled ? '.' : ', while it is off.'}</li>
            )}
          </ol>
        </Card>
      ) : (
        <Card title="Address">
          <WebhookAddress trigger={trigger} />
        </Card>
      )}
      <Card title="What it starts">
        <p className="line-clamp-12 text-sm wrap-anywhere whitespace-pre-wrap">{objective}</p>
        <Facts
          facts={[
            acceptance_criteria.length > 0 && [
              'Criteria',
              <span className="whitespace-pre-wrap">{acceptance_criteria.join('\n')}</span>,
            ],
            ['Runs as', starter.email],
            overlap && ['Overlaps', overlap === 'skip' ? 'Skipped' : 'Allowed'],
            missed && ['Missed runs', missed === 'skip' ? 'Skipped' : 'Made up once'],
            max_per_hour !== null && ['At most', `${count(max_per_hour, 'start')} an hour`],
            ...limitFacts(limits),
          ]}
        />
      </Card>
    </div>
  );
}

/** Since only what has changed is sent, a new name alone does not take the trigger over. */
function SettingsForm({ trigger, limits }: { trigger: Trigger; limits: Limits }) {
  const me = useUser();
  const mayTakeOver = canTakeOver(useCan(), trigger);
  const whose = `It runs as ${trigger.starter.email}. After any change but to its name, it runs as you.`;
  return (
    <EditCard
      thing={trigger}
      fieldsIn={(value) => (mayTakeOver ? triggerIn(value, trigger.kind) : { name: value('name') })}
      save={(changed) => client.triggers.update({ id: trigger.id, name: trigger.name, ...changed })}
      changes={[api.triggers.update]}
    >
      {(shown) => (
        <>
          <TextField
            name="name"
            label="Name"
            maxLength={100}
            defaultValue={shown.name}
            hint={mayTakeOver ? trigger.starter.user_id !== me.id && whose : 'Other changes need workforce:execute.'}
          />
          {mayTakeOver && <TriggerFields kind={shown.kind} trigger={shown} limits={limits} />}
        </>
      )}
    </EditCard>
  );
}
