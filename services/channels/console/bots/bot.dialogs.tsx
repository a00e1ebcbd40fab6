import { useState } from 'react';
import { useNavigate } from 'react-router';
import { Checkbox, FieldRow, FormDialog, SelectField, TextField, useAct, type Values } from 'retinue/console';
import type { Bot } from '../../src/api/bots.js';
import { channelsApi } from '../../src/api/index.js';
import { CredentialFields, credentialsIn, Instructions, TargetField, targetIn } from './parts.js';
import { PLATFORMS } from './platforms.js';

const PLATFORM_OPTIONS = Object.entries(PLATFORMS).map(([value, { label }]) => ({ value, label }));

interface Closable {
  onClose(): void;
}

function Manners({ platform, talks_to, groups, polling }: Pick<Bot, 'platform' | 'talks_to' | 'groups' | 'polling'>) {
  return (
    <>
      <TargetField talks_to={talks_to} />
      <Checkbox
        name="groups"
        label="Work in group chats too"
        hint="Every member of a group reads what is asked and answered there."
        defaultChecked={groups}
      />
      {PLATFORMS[platform].canPoll && (
        <Checkbox
          name="polling"
          label="Ask the platform for messages"
          hint="This needs no public address. Otherwise the platform calls a webhook."
          defaultChecked={polling}
        />
      )}
    </>
  );
}

const mannersIn = (value: Values) => ({
  name: value('name'),
  talks_to: targetIn(value),
  groups: value.data.has('groups'),
  polling: value.data.has('polling'),
});

export function NewBotDialog({ onClose }: Closable) {
  const navigate = useNavigate();
  const [platform, setPlatform] = useState<Bot['platform']>('telegram');
  const create = useAct(channelsApi.bots.create, {
    inForm: true,
    onSuccess: ({ id }) => navigate(`/channels/bots/${id}`),
  });
  return (
    <FormDialog
      title="Add a chat bot"
      description="Whoever holds its credentials can speak as anyone who links to it."
      submit="Add bot"
      wide
      mutation={create}
      onSubmit={(value) => create.mutate({ platform, ...mannersIn(value), ...credentialsIn(value, platform) })}
      onClose={onClose}
    >
      <FieldRow>
        <SelectField
          name="platform"
          label="Platform"
          options={PLATFORM_OPTIONS}
          value={platform}
          onChange={({ target }) => setPlatform(target.value as Bot['platform'])}
        />
        <TextField name="name" label="Name" maxLength={100} />
      </FieldRow>
      <div className="rounded-lg bg-sunken p-3">
        <Instructions steps={PLATFORMS[platform].before} />
      </div>
      <CredentialFields platform={platform} api_base={null} />
      <Manners platform={platform} talks_to={null} groups={false} polling />
    </FormDialog>
  );
}

export function EditBotDialog({ bot, onClose }: { bot: Bot } & Closable) {
  const update = useAct(channelsApi.bots.update, { inForm: true, done: 'Saved.', onSuccess: onClose });
  return (
    <FormDialog
      title={`Edit ${bot.name}`}
      submit="Save"
      mutation={update}
      onSubmit={(value) => update.mutate({ id: bot.id, ...mannersIn(value) })}
      onClose={onClose}
    >
      <TextField name="name" label="Name" maxLength={100} defaultValue={bot.name} />
      <Manners {...bot} />
    </FormDialog>
  );
}

export function CredentialsDialog({ bot, onClose }: { bot: Bot } & Closable) {
  const replace = useAct(channelsApi.bots.replaceCredentials, {
    inForm: true,
    done: 'The credentials are replaced.',
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title="Replace the credentials"
      description="Every link to this bot ends, and the work that it started stops. Each person must link again."
      submit="Replace and unlink"
      danger
      mutation={replace}
      onSubmit={(value) => replace.mutate({ id: bot.id, ...credentialsIn(value, bot.platform) })}
      onClose={onClose}
    >
      <CredentialFields {...bot} />
    </FormDialog>
  );
}
