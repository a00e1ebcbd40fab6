import { api, type Policy } from '#lib/contracts';
import { Plus, ShieldCheck, ShieldX } from 'lucide-react';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { NamingFields, namingIn } from '../roles/naming.js';
import { Button, LinkButton } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { changedFrom } from '../ui/changed.js';
import { Choice } from '../ui/choice.js';
import { Checkbox, FieldGroup, FieldRow } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { fieldError } from '../ui/values.js';
import { HOLDINGS } from '../users/candidates.js';
import { SUBJECTS, useDirectory } from '../users/directory.js';
import { ConditionRow } from './condition.row.js';
import {
  type Condition,
  type ConditionDraft,
  conditionOf,
  draftOf,
  freshCondition,
  kindsOf,
  sharedAttributes,
} from './policy-draft.js';
import { sentenceOf } from './policy-words.js';
import { ActionsField, ResourcesField, SubjectsField } from './policy.fields.js';
import { kindsReferredBy } from './value.input.js';

const MAX_CONDITIONS = 10;
const LIST = '/access/policies';
const NOBODY = { everyone: false, users: [], groups: [], roles: [], keys: [] };

type Draft = Pick<Policy, 'effect' | 'enabled' | 'subjects' | 'actions' | 'resources'> & {
  conditions: ConditionDraft[];
};

const EMPTY: Draft = { effect: 'deny', enabled: true, subjects: NOBODY, actions: [], resources: [''], conditions: [] };

function writtenOf({ effect, enabled, subjects, actions, resources, conditions }: Draft) {
  return {
    ...{ effect, enabled, actions, resources },
    subjects: subjects.everyone ? { ...NOBODY, everyone: true } : subjects,
    conditions: conditions.map((condition, index) => {
      try {
        return conditionOf(condition);
      } catch (error) {
        throw fieldError(`conditions.${index}`, (error as Error).message);
      }
    }),
  };
}

/** For the sentence, while a value is still being typed. */
function soFar(draft: ConditionDraft): Condition {
  try {
    return conditionOf(draft);
  } catch {
    return { attribute: draft.attribute, operator: draft.operator, value: '…' };
  }
}

const draftFrom = (policy: Policy): Draft => ({ ...policy, conditions: policy.conditions.map(draftOf) });

export function PolicyForm({ policy }: { policy?: Policy }) {
  const [can, navigate] = [useCan(), useNavigate()];
  // The form stays with the version that it was opened on, whatever is read since.
  const [opened] = useState(policy);
  const [draft, setDraft] = useState(opened ? draftFrom(opened) : EMPTY);
  const set = (change: Partial<Draft>): void => setDraft((before) => ({ ...before, ...change }));
  const { effect, conditions } = draft;
  const kinds = kindsOf(draft.resources);
  const referred = conditions.flatMap(({ attribute }) => kindsReferredBy(attribute, kinds));
  const singled = kindsOf(draft.resources.filter((resource) => /:(?!own$)/.test(resource)));
  const directory = useDirectory([...SUBJECTS, 'group', 'role', ...singled, ...referred]);
  const mayWrite = !opened || can(api.policies.update);

  async function write(value: Values): Promise<Policy> {
    if (draft.actions.length === 0) throw fieldError('actions', 'choose at least one');
    const written = { ...namingIn(value), ...writtenOf(draft) };
    if (!opened) return client.policies.create(written);
    const before = { ...opened, ...writtenOf(draftFrom(opened)) };
    return client.policies.update({ id: opened.id, ...changedFrom(before, written) });
  }
  const save = useWork(write, {
    inForm: true,
    also: HOLDINGS,
    done: ({ name }) => `Saved ${name}.`,
    onSuccess: () => navigate(can(api.policies.list) ? LIST : '/'),
  });

  function addCondition(): void {
    const attribute = sharedAttributes(kinds)?.name ? 'resource.name' : 'subject.email';
    set({ conditions: [...conditions, freshCondition(attribute, 'text')] });
  }

  const buttons = mayWrite && (
    <>
      <LinkButton to={LIST}>Cancel</LinkButton>
      <Button type="submit" variant="primary" busy={save.isPending}>
        {opened ? 'Save' : 'Create policy'}
      </Button>
    </>
  );
  return (
    <Form mutation={save} onSubmit={save.mutate} buttons={buttons}>
      <ErrorNotice error={directory.error} />
      <fieldset disabled={!mayWrite} className="min-w-0 space-y-4">
        <Card>
          <FieldRow>
            <NamingFields initial={opened} />
          </FieldRow>
          <FieldGroup name="effect" label="Effect">
            <FieldRow>
              <Choice name="effect" heading="Deny" checked={effect === 'deny'} onChange={() => set({ effect: 'deny' })}>
                Wins over every role and every allow.
              </Choice>
              <Choice
                name="effect"
                heading="Allow"
                checked={effect === 'allow'}
                onChange={() => set({ effect: 'allow' })}
              >
                Adds to what roles give. Never to a key.
              </Choice>
            </FieldRow>
          </FieldGroup>
        </Card>
        <Card>
          <SubjectsField value={draft.subjects} onChange={(subjects) => set({ subjects })} {...{ effect, directory }} />
          <ResourcesField value={draft.resources} onChange={(resources) => set({ resources })} directory={directory} />
          <ActionsField value={draft.actions} onChange={(actions) => set({ actions })} resources={draft.resources} />
        </Card>
        <Card title="Conditions">
          <p className="text-sm text-muted">
            {conditions.length === 0 && 'Without one, the policy always applies. '}
            All must hold; for “or”, write a second policy. Case counts, except in ids and email addresses.
          </p>
          <div className="space-y-2">
            {conditions.map((condition, index) => (
              <ConditionRow
                key={index}
                {...{ index, kinds, directory }}
                draft={condition}
                onChange={(next) => set({ conditions: conditions.with(index, next) })}
                onRemove={() => set({ conditions: conditions.toSpliced(index, 1) })}
              />
            ))}
            {conditions.length < MAX_CONDITIONS && (
              <Button icon={Plus} onClick={addCondition}>
                Add a condition
              </Button>
            )}
          </div>
        </Card>
        <Notice tone="accent" icon={effect === 'allow' ? ShieldCheck : ShieldX}>
          {sentenceOf({ ...draft, conditions: conditions.map(soFar) }, directory.nameOf)}
        </Notice>
        <Checkbox
          label="In force"
          hint="It applies from the next request, and to running executions from their next step."
          checked={draft.enabled}
          onChange={({ target }) => set({ enabled: target.checked })}
        />
      </fieldset>
    </Form>
  );
}
