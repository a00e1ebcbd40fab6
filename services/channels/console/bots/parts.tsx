import { CircleAlert, CircleCheck, CirclePause, Clock } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, Badge, SelectField, TextField, useAll, type Values } from 'retinue/console';
import type { Bot } from '../../src/api/bots.js';
import { PLATFORMS } from './platforms.js';

const STATES = {
  working: { tone: 'good', icon: CircleCheck, label: 'Working' },
  waiting: { tone: 'neutral', icon: Clock, label: 'No message yet' },
  failing: { tone: 'bad', icon: CircleAlert, label: 'Failing' },
  disabled: { tone: 'neutral', icon: CirclePause, label: 'Off' },
} as const;

export function StateBadge({ state }: Pick<Bot, 'state'>) {
  const { label, ...look } = STATES[state];
  return <Badge {...look}>{label}</Badge>;
}

export function Instructions({ steps }: { steps: ReactNode[] }) {
  return (
    <ol className="list-decimal space-y-1.5 pl-5 text-sm wrap-anywhere">
      {steps.map((step, index) => (
        <li key={index}>{step}</li>
      ))}
    </ol>
  );
}

export function CredentialFields({ platform, api_base }: Pick<Bot, 'platform' | 'api_base'>) {
  const { credentials, apiBase } = PLATFORMS[platform];
  return (
    <>
      {Object.entries(credentials).map(([name, label]) => (
        <TextField
          key={platform + name}
          name={`credentials.${name}`}
          label={label}
          type={name === 'app_id' ? 'text' : 'password'}
          autoComplete="new-password"
          mono
        />
      ))}
      <TextField name="api_base" label="API address" type="url" optional hint={apiBase} defaultValue={api_base ?? ''} />
    </>
  );
}

export const credentialsIn = (value: Values, platform: Bot['platform']) => ({
  credentials: Object.fromEntries(
    Object.keys(PLATFORMS[platform].credentials).map((name) => [name, value(`credentials.${name}`)]),
  ),
  api_base: value('api_base').trim() || null,
});

const valueOf = (target: Bot['talks_to']): string => (target ? `${target.kind} ${target.id}` : '');

/** The agents and workforces that the user may see, and whatever `chosen` is. */
export function useTargets(chosen: Bot['talks_to']) {
  const [agents, workforces] = [useAll(api.agents.list, {}), useAll(api.workforces.list, {})];
  const options = [
    { value: '', label: 'Nobody: each person chooses' },
    ...(agents.data ?? []).map(({ id, name }) => ({ value: `agent ${id}`, label: `${name} (agent)` })),
    ...(workforces.data ?? []).map(({ id, name }) => ({ value: `workforce ${id}`, label: `${name} (workforce)` })),
  ];
  const value = valueOf(chosen);
  const isLoading = agents.isLoading || workforces.isLoading;
  if (!options.some((option) => option.value === value))
    options.push({ value, label: isLoading ? '…' : 'One that is gone, or that you cannot see' });
  return { options, value, label: options.find((option) => option.value === value)?.label };
}

export function TargetField({ talks_to }: Pick<Bot, 'talks_to'>) {
  const { options, value } = useTargets(talks_to);
  const hint = 'Until a person chooses another. Each needs their own right to run it.';
  return <SelectField name="talks_to" label="Messages go to" options={options} defaultValue={value} hint={hint} />;
}

export function targetIn(value: Values): Bot['talks_to'] {
  const [kind, id] = value('talks_to').split(' ');
  return id ? { kind: kind === 'agent' ? 'agent' : 'workforce', id } : null;
}
