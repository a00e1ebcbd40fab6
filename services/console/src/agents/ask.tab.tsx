import { type Agent, api, type EarlierTurn, hasEnded, HISTORY_LIMITS } from '#lib/contracts';
import { Lock, Plus, Send, Square } from 'lucide-react';
import { type KeyboardEvent, useEffect, useState } from 'react';
import { useAct, useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { keyOf } from '../api/operations.js';
import { useCan, useUser } from '../api/permissions.js';
import { refresh } from '../api/queries.js';
import { useRead } from '../api/reads.js';
import { useIdempotencyKey } from '../executions/use-idempotency-key.js';
import { useEngaged } from '../kill-switch/use-engaged.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { TextArea } from '../ui/fields.js';
import { useParam } from '../ui/filters.js';
import { Form } from '../ui/form.js';
import { idIn } from '../ui/ids.js';
import { Notice } from '../ui/notice.js';
import { Exchange } from './exchange.js';
import { AgentFilesCard } from './files.card.js';

const EXCHANGES = HISTORY_LIMITS.turns / 2;

/** Only what was answered. The address names the executions, and a link from someone else must put no words in. */
async function historyOf(ids: string[], userId: string): Promise<EarlierTurn[]> {
  const executions = await Promise.all(ids.map((id) => client.executions.get({ id })));
  const clipped = (text: string) => text.trim().slice(0, HISTORY_LIMITS.characters).toWellFormed();
  return executions.flatMap(({ objective, result, created_by }): EarlierTurn[] =>
    result?.trim() && created_by === userId
      ? [
          { role: 'user', text: clipped(objective) },
          { role: 'agent', text: clipped(result) },
        ]
      : [],
  );
}

function sendOnEnter(event: KeyboardEvent<HTMLTextAreaElement>): void {
  if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}

export default function AskTab({ agent }: { agent: Agent }) {
  const user = useUser();
  const can = useCan();
  const isStopped = Boolean(useEngaged());
  // In the address, so that the conversation is still there after a look at one of its executions.
  const [talk = '', setTalk] = useParam('talk');
  const ids = [...new Set(talk.split(' ').flatMap((each) => idIn(each) ?? []))].slice(-EXCHANGES);
  const last = useRead(api.executions.get, { id: ids.at(-1) ?? '' }, { enabled: ids.length > 0 }).data;
  const underWay = last && !hasEnded(last.status) ? last : undefined;
  // A quick execution can end before it is followed.
  useEffect(() => void refresh(keyOf(api.agentFiles.list)), [last?.ended_at]);

  const [objective, setObjective] = useState('');
  const keyFor = useIdempotencyKey();
  const cancel = useAct(api.executions.cancel);
  const ask = useWork(
    async () => {
      const request = { id: agent.id, objective, history: await historyOf(ids, user.id) };
      // The same words after a failed reply are a new request.
      return client.executions.ask(request, keyFor([request, talk]));
    },
    {
      also: [api.executions.list, api.accountLimits.get],
      inForm: true,
      onSuccess({ id }) {
        setObjective('');
        setTalk([...ids, id].slice(-EXCHANGES).join(' '));
      },
    },
  );

  if (agent.restricted && !agent.assigned_user_ids.includes(user.id)) {
    return (
      <Notice tone="neutral" icon={Lock} title="This agent is restricted.">
        Only the users who are assigned to it can ask it.
      </Notice>
    );
  }
  const isBlocked = isStopped || underWay !== undefined;
  const buttons = (
    <>
      {ids.length > 0 && !underWay && (
        <Button icon={Plus} onClick={() => setTalk('')}>
          New conversation
        </Button>
      )}
      {underWay && can(api.executions.cancel, underWay) && (
        <Button icon={Square} busy={cancel.isPending} onClick={() => cancel.mutate({ id: underWay.id })}>
          Stop
        </Button>
      )}
      <Button type="submit" variant="primary" icon={Send} busy={ask.isPending} disabled={isBlocked}>
        Send
      </Button>
    </>
  );
  return (
    <>
      <Card>
        {ids.length === 0 && (
          <p className="text-sm text-muted">
            {agent.name} answers alone, with its own tools and no plan. Each message is an execution, which spends
            credits and which colleagues who read executions can see.
          </p>
        )}
        <div role="log" aria-label="Conversation" className="space-y-4 empty:hidden">
          {ids.map((id) => (
            <Exchange key={id} id={id} />
          ))}
        </div>
        <Form mutation={ask} onSubmit={() => isBlocked || ask.mutate(undefined)} buttons={buttons}>
          <TextArea
            name="objective"
            label="Message"
            labelHidden
            placeholder={`Ask ${agent.name}`}
            value={objective}
            onChange={({ target }) => setObjective(target.value)}
            onKeyDown={sendOnEnter}
          />
        </Form>
      </Card>
      <AgentFilesCard id={agent.id} />
    </>
  );
}
