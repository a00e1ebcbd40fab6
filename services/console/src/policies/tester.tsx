import type { Value } from '#lib/authz';
import { api, type AttributeTypes } from '#lib/contracts';
import { type ReactNode, useEffect, useState } from 'react';
import { useAll, useRead } from '../api/reads.js';
import { Card } from '../ui/card.js';
import { FieldRow, SelectField } from '../ui/fields.js';
import { useParam } from '../ui/filters.js';
import { optionsOf } from '../ui/format.js';
import { ErrorNotice } from '../ui/notice.js';
import { useDirectory } from '../users/directory.js';
import { DecisionCard } from './decision.card.js';
import { kindsOf, RESOURCE, sharedAttributes } from './policy-draft.js';
import { attributeLabel } from './policy-words.js';
import { useKinds } from './policy.fields.js';
import { BLANK, type Typed, valueOf } from './typed-value.js';
import { choicesFor, kindsReferredBy, ValueInput } from './value.input.js';

const TYPING_MS = 200;

/** The value once it has stopped changing. */
function useSettled<Settled>(value: Settled): [Settled, isSettled: boolean] {
  const now = JSON.stringify(value);
  const [settled, settle] = useState(now);
  useEffect(() => {
    const timer = setTimeout(() => settle(now), TYPING_MS);
    return () => clearTimeout(timer);
  }, [now]);
  return [JSON.parse(settled) as Settled, settled === now];
}

/** An operator's own kind has no list of attributes, so it is asked for those that policies read. */
function useAttributes(kind: string): AttributeTypes {
  const known = sharedAttributes([kind]);
  const policies = useAll(api.policies.list, {}, { enabled: !known }).data ?? [];
  const read = policies
    .filter(({ resources }) => kindsOf(resources).includes(kind))
    .flatMap(({ conditions }) => conditions.filter(({ attribute }) => attribute.startsWith(RESOURCE)))
    .map(({ attribute }) => [attribute.slice(RESOURCE.length), 'any'] as const);
  return known ?? { ...Object.fromEntries(read), ...sharedAttributes(['*']) };
}

interface TesterProps {
  /** Without it, the question is about the credential in use. */
  subjectId?: string;
  beside?: ReactNode;
  children?: ReactNode;
}

export function Tester({ subjectId, beside, children }: TesterProps) {
  const { options: kinds, actionsOf, error } = useKinds();
  const [asked = 'secret:read', ask] = useParam('permission');
  const [askedKind = '', askedAction] = asked.split(':');
  const kind = kinds.some(({ value }) => value === askedKind) ? askedKind : 'secret';
  const actions = actionsOf([kind]);
  const action = actions.find((each) => each === askedAction) ?? actions[0];
  const [typed, setTyped] = useState<Record<string, Typed | undefined>>({});
  const [chosenId, choose] = useState('');

  const types = Object.entries(useAttributes(kind));
  const directory = useDirectory(types.flatMap(([name]) => kindsReferredBy(RESOURCE + name, [kind])));
  const existing = types.length > 0 ? (directory.optionsOf(kind) ?? []) : [];
  const chosen = directory.find(chosenId)?.item;
  const open = types.filter(([name]) => chosen?.[name] === undefined);
  const resource = Object.fromEntries(
    types.flatMap(([name, type]): [string, Value][] => {
      if (chosen?.[name] !== undefined) return [[name, chosen[name] as Value]];
      return typed[name]?.text ? [[name, valueOf(typed[name], type === 'text list')]] : [];
    }),
  );

  const [{ id, ...question }, isSettled] = useSettled({
    id: subjectId,
    permission: action ? `${kind}:${action}` : '',
    resource,
  });
  const enabled = question.permission !== '';
  const own = useRead(api.policies.explain, question, { enabled: enabled && !id, keep: true });
  const other = useRead(
    api.policies.explainFor,
    { id: id ?? '', ...question },
    { enabled: enabled && Boolean(id), keep: true },
  );
  const decision = id ? other : own;

  return (
    <div className="grid items-start gap-5 lg:grid-cols-2">
      <Card title="The question">
        <ErrorNotice error={error} />
        {children}
        <FieldRow>
          <SelectField
            name="kind"
            label="Kind"
            options={kinds}
            value={kind}
            onChange={({ target }) => {
              setTyped({});
              choose('');
              ask(`${target.value}:${action ?? 'read'}`);
            }}
          />
          <SelectField
            name="action"
            label="Action"
            options={optionsOf(actions)}
            value={action ?? ''}
            onChange={({ target }) => ask(`${kind}:${target.value}`)}
          />
        </FieldRow>
        {existing.length > 0 && (
          <SelectField
            name="existing"
            label="Which one"
            options={[{ value: '', label: 'One that I describe' }, ...existing]}
            value={chosenId}
            onChange={({ target }) => choose(target.value)}
          />
        )}
        {open.length > 0 && (
          <div className="space-y-2 border-t pt-4 text-sm">
            <p className="text-muted">Fill in what your policies read. What you leave out counts against access.</p>
            {open.map(([name, type]) => (
              <div key={name} className="flex items-start gap-3">
                <span className="w-28 shrink-0 pt-1.5 font-medium wrap-anywhere">{attributeLabel(name)}</span>
                <ValueInput
                  label={attributeLabel(name)}
                  value={typed[name] ?? (type === 'boolean' ? { as: 'boolean', text: '' } : BLANK)}
                  isList={type === 'text list'}
                  isUntyped={type === 'any'}
                  options={name === 'id' ? undefined : choicesFor(RESOURCE + name, type, [kind], directory)}
                  blank="Not given"
                  onChange={(value) => setTyped({ ...typed, [name]: value })}
                />
              </div>
            ))}
          </div>
        )}
      </Card>
      <div className="min-w-0 space-y-5 lg:sticky lg:top-5">
        <DecisionCard
          query={decision}
          isStale={!isSettled || decision.isPlaceholderData}
          isAboutAgents={['agent', 'workforce'].includes(kind)}
        />
        {beside}
      </div>
    </div>
  );
}
