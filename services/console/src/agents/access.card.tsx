import { type Agent, api } from '#lib/contracts';
import { TriangleAlert } from 'lucide-react';
import { useState } from 'react';
import { useAct } from '../api/actions.js';
import { useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Choice, Choices } from '../ui/choice.js';
import { Form } from '../ui/form.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { type Tickable, TickList } from '../ui/tick.list.js';

/** Everyone who can be assigned and whom the user may read, and whoever else is assigned already. */
function useAssignable(assigned: string[], enabled: boolean) {
  const me = useUser();
  const users = useAll(api.users.list, {}, { enabled });
  const machines = [
    { kind: 'Service account', query: useAll(api.serviceAccounts.list, {}, { enabled }) },
    { kind: 'API key', query: useAll(api.apiKeys.list, {}, { enabled }) },
    { kind: 'Agent key', query: useAll(api.agentKeys.list, {}, { enabled }) },
  ];
  const known: Tickable[] = [
    { value: me.id, label: `${me.name} (you)`, hint: me.email },
    ...(users.data ?? [])
      .filter(({ id }) => id !== me.id)
      .map(({ id, name, email }) => ({ value: id, label: name, hint: email })),
    ...machines.flatMap(({ kind, query }) =>
      (query.data ?? []).map(({ id, name }) => ({ value: id, label: name, hint: kind })),
    ),
  ];
  const queries = [users, ...machines.map(({ query }) => query)];
  const unknown = assigned
    .filter((id) => !queries.some(({ isLoading }) => isLoading) && !known.some(({ value }) => value === id))
    .map((id) => ({ value: id, label: 'Someone removed, or whom you cannot see', hint: id }));
  return { options: [...known, ...unknown], failed: queries.find(({ error }) => error) };
}

export function AccessCard({ agent }: { agent: Agent }) {
  const me = useUser();
  const [changes, change] = useState<Partial<Pick<Agent, 'restricted' | 'assigned_user_ids'>>>({});
  const { id, restricted, assigned_user_ids } = { ...agent, ...changes };
  const { options, failed } = useAssignable(agent.assigned_user_ids, restricted);
  const save = useAct(api.agents.setAccess, { inForm: true, done: 'Saved.' });
  return (
    <Card>
      <Form
        mutation={save}
        onSubmit={() => save.mutate({ id, restricted, assigned_user_ids })}
        buttons={
          <Button type="submit" variant="primary" busy={save.isPending}>
            Save
          </Button>
        }
      >
        <Choices label="Who may use this agent">
          <Choice
            name="restricted"
            heading="Open to the account"
            checked={!restricted}
            onChange={() => change({ ...changes, restricted: false })}
          >
            Everyone whose permissions allow it.
          </Choice>
          <Choice
            name="restricted"
            heading="Restricted"
            checked={restricted}
            onChange={() => change({ ...changes, restricted: true })}
          >
            Only those assigned can run a workforce that has it. Only they and its administrators see it.
          </Choice>
        </Choices>
        {restricted && (
          <>
            <ErrorNotice error={failed?.error} retry={failed?.refetch} />
            <TickList
              name="assigned_user_ids"
              label="Assigned"
              hint="An execution halts at this agent’s next step if whoever started it is not assigned."
              options={options}
              chosen={assigned_user_ids}
              onChange={(next) => change({ ...changes, assigned_user_ids: next })}
              empty={null}
            />
            {!assigned_user_ids.includes(me.id) && (
              <Notice tone="warn" icon={TriangleAlert}>
                You are not assigned, so you cannot run a workforce that has this agent.
              </Notice>
            )}
          </>
        )}
      </Form>
    </Card>
  );
}
