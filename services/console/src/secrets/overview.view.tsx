import { api, type Secret, type SecretVersion } from '#lib/contracts';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Card } from '../ui/card.js';
import { Copyable } from '../ui/copy.js';
import { Facts, None } from '../ui/facts.js';
import { Time } from '../ui/time.js';
import { hasExpired } from './expiry.badge.js';
import { Person, WorkforceName } from './names.js';
import { referenceTo } from './places.js';
import { Reveal } from './reveal.view.js';

/** Why nobody can read the current value, if that is so. */
export function whyUnreadable(secret: Secret, current: SecretVersion | undefined): string | undefined {
  if (secret.version === 0) return 'It has no value yet. Store a first version.';
  if (current?.destroyed_at) return 'The current version was destroyed. Store a new one, or roll back.';
  if (current?.deleted_at) return 'The current version is deleted. Undelete it, store a new one, or roll back.';
  return hasExpired(secret.expires_at)
    ? 'It has expired. Store a new version, or move the expiry in its settings.'
    : undefined;
}

function Lines({ lines }: { lines: string[] }) {
  return lines.map((line) => <div key={line}>{line}</div>);
}

export function Overview({ secret, current }: { secret: Secret; current: SecretVersion | undefined }) {
  const can = useCan();
  const workforces = useAll(api.workforces.list, {}).data;
  const naming = workforces?.filter(({ secrets }) => secrets.includes(secret.name)).map(({ name }) => name);
  const labels = Object.entries(secret.metadata).map(([key, value]) => `${key}: ${value}`);
  const isReadable = !whyUnreadable(secret, current);
  return (
    <div className="grid items-start gap-4 lg:grid-cols-[3fr_2fr]">
      <div className="min-w-0 space-y-4">
        <Card title="Value" aside={secret.version > 0 && <Badge>Version {secret.version}</Badge>}>
          {isReadable && can(api.secrets.reveal, secret) ? (
            <Reveal key={`${secret.id} ${secret.version}`} secret={secret} version={secret.version} />
          ) : (
            <p className="text-sm text-muted">
              {isReadable ? 'You may not reveal this value.' : 'There is no value to read.'}
            </p>
          )}
        </Card>
        <Card title="Use by agents">
          <div className="space-y-1.5">
            <Copyable label="Reference" value={referenceTo(secret.name)} />
            <p className="text-sm wrap-anywhere text-muted">
              An agent writes this in a request. The value goes in on the way out, and is masked in the answer.
              {current?.format === 'json' && ` For one field, it writes ${referenceTo(secret.name, 'field')}.`}
            </p>
          </div>
          <Facts
            facts={[
              [
                'Allowed hosts',
                secret.allowed_hosts.length > 0 ? (
                  <Lines lines={secret.allowed_hosts} />
                ) : (
                  <None>None, so no request can carry it</None>
                ),
              ],
              ['Shell commands', secret.allow_in_shell ? 'Allowed' : 'Not allowed'],
              !secret.workforce_id &&
                naming && [
                  'Workforces',
                  naming.join(', ') || <None>None names it yet. Add it in a workforce's settings.</None>,
                ],
            ]}
          />
        </Card>
      </div>
      <Card title="Details">
        <Facts
          facts={[
            ['Belongs to', secret.workforce_id ? <WorkforceName id={secret.workforce_id} /> : 'The account'],
            current && ['Shape', current.format === 'json' ? 'Fields' : 'Text'],
            ['Expires', secret.expires_at ? <Time at={secret.expires_at} /> : 'Never'],
            ['Versions kept', secret.max_versions],
            ['Check-and-set', secret.cas_required ? 'Required' : 'Optional'],
            labels.length > 0 && ['Labels', <Lines lines={labels} />],
            ['Changed', <Time at={secret.updated_at} />],
            ['Created', <Time at={secret.created_at} />],
            ['Created by', secret.created_by && <Person id={secret.created_by} />],
          ]}
        />
      </Card>
    </div>
  );
}
