import { api, type ListedRotator, type Secret, type SecretFormat } from '#lib/contracts';
import { CircleAlert, Pencil, RefreshCw } from 'lucide-react';
import { type ComponentProps, useState } from 'react';
import { flushSync } from 'react-dom';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Person } from '../secrets/names.js';
import { span } from '../secrets/span.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Facts, None } from '../ui/facts.js';
import { count } from '../ui/format.js';
import { Menu } from '../ui/menu.js';
import { Notice } from '../ui/notice.js';
import { Empty, Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { useDialog } from '../ui/use-dialog.js';
import { STORED_AS, TLS_MODES } from './config.fields.js';
import { RotationsTable } from './rotations.table.js';
import { RotatorDialog } from './rotator.dialog.js';
import { KINDS, NextRotation, RotatorBadge } from './rotator.parts.js';
import { useSteering } from './use-steering.js';

function factsOf({ config, active_role }: ListedRotator): ComponentProps<typeof Facts>['facts'] {
  if (config.kind === 'webhook') return [['URL', config.url]];
  if (config.kind === 'generated')
    return [
      ['Length', config.length],
      ['Characters', <code className="text-xs">{config.alphabet}</code>],
      config.field !== undefined && ['Field', config.field],
    ];
  return [
    ['Database', `${config.database} at ${config.host}, port ${config.port}`],
    ['Roles', config.roles.map((role) => (role === active_role ? `${role} (in use)` : role)).join(' and ')],
    ['Admin role', config.admin_user],
    ['TLS', TLS_MODES.find(({ value }) => value === config.tls)?.label],
    ['The secret holds', STORED_AS.find(({ value }) => value === config.value)?.label],
  ];
}

function Settings({ rotator }: { rotator: ListedRotator }) {
  return (
    <div className="grid items-start gap-x-8 gap-y-4 lg:grid-cols-2">
      <Facts
        facts={[
          ['Rotates every', span(rotator.interval_seconds)],
          rotator.config.kind !== 'generated' && [
            'Grace period',
            rotator.grace_seconds > 0 ? span(rotator.grace_seconds) : 'None',
          ],
          ['Next rotation', <NextRotation rotator={rotator} />],
          ['Last rotated', rotator.last_rotated_at ? <Time at={rotator.last_rotated_at} /> : <None>Never</None>],
        ]}
      />
      <Facts facts={[...factsOf(rotator), ['Set by', <Person id={rotator.configured_by} />]]} />
    </div>
  );
}

/** Stands in for the secret's shape until that is read, so that an edit does not drop the field. */
const hasField = (rotator?: ListedRotator): boolean =>
  rotator?.config.kind === 'generated' && Boolean(rotator.config.field);

/** A secret's rotator and its history. */
export function Rotation({ secret, format }: { secret: Secret; format?: SecretFormat }) {
  const mayPut = useCan()(api.rotators.put, secret);
  const dialog = useDialog();
  // The list says that there is none without a 404.
  const query = useAll(api.rotators.list, { secret_id: secret.id, workforce_id: secret.workforce_id ?? undefined });
  const [rotator] = query.data ?? [];
  // The history of a removed rotator must leave the page before it is read again.
  const [removed, setRemoved] = useState<string>();
  const steering = useSteering(dialog, () => flushSync(() => setRemoved(rotator?.created_at)));
  const edit = (shown?: ListedRotator): void =>
    dialog.open(
      <RotatorDialog
        secret={secret}
        isMap={format ? format === 'json' : hasField(shown)}
        rotator={shown}
        onClose={dialog.close}
      />,
    );

  function content() {
    if (!rotator || rotator.created_at === removed)
      return (
        <Empty
          icon={RefreshCw}
          title="It is not rotated"
          action={mayPut && <Button onClick={() => edit()}>Set up a rotator</Button>}
        >
          A rotator replaces the value on a schedule: with random characters, a new PostgreSQL password, or whatever
          your own webhook makes.
        </Empty>
      );
    const { rotate, others } = steering(rotator, secret);
    const aside = (
      <>
        {rotate && (
          <Button icon={RefreshCw} className="text-ink" onClick={rotate.onSelect}>
            {rotate.label}
          </Button>
        )}
        <Menu
          label="Actions for the rotator"
          items={[mayPut && { label: 'Edit', icon: Pencil, onSelect: () => edit(rotator) }, ...others]}
        />
      </>
    );
    return (
      <>
        <Card
          title={
            <span className="flex items-center gap-2">
              {KINDS[rotator.config.kind]} <RotatorBadge rotator={rotator} />
            </span>
          }
          aside={aside}
        >
          {rotator.failures > 0 && (
            <Notice
              tone="bad"
              icon={CircleAlert}
              title={`${count(rotator.failures, 'attempt has', 'attempts have')} failed.`}
            >
              {rotator.last_rotation?.failures.at(-1)?.cause}
            </Notice>
          )}
          <Settings rotator={rotator} />
        </Card>
        <RotationsTable rotator={rotator} />
      </>
    );
  }

  return (
    <>
      <Loaded query={query}>{content}</Loaded>
      {dialog.shown}
    </>
  );
}
