import { api, type CallEffect, type McpServer } from '#lib/contracts';
import { CircleCheck, PlugZap } from 'lucide-react';
import { useAct, useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { EFFECT_OPTIONS, EFFECTS } from '../tools/effects.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { None } from '../ui/facts.js';
import { Options, SelectField } from '../ui/fields.js';
import { Form } from '../ui/form.js';
import { capitalized, count } from '../ui/format.js';
import { RowTitle } from '../ui/list.table.js';
import { Notice } from '../ui/notice.js';
import { Table } from '../ui/table.js';
import { Findings } from './findings.js';
import { SERVER_GROUPS } from './server.dialog.js';

/** Such as `readOnlyHint`, as words. */
const claimsOf = (hints: Record<string, boolean>): string =>
  Object.keys(hints)
    .filter((hint) => hints[hint])
    .map((hint) => hint.replace(/Hint$/, '').replace(/[A-Z]/g, ' $&').replaceAll('_', ' ').toLowerCase())
    .join(', ');

/** Connects to a server, lists its tools, and lets each be given its effect. */
export function TestCard({ server }: { server: McpServer }) {
  const can = useCan();
  const { id } = server;
  const workforces = (useAll(api.workforces.list, {}).data ?? []).filter((each) => can(api.workforces.update, each));
  const test = useAct(api.mcpServers.test, { inForm: true, also: [api.mcpAttachments.attach] });
  const isCommand = server.transport === 'stdio';
  const mayChange = can(isCommand ? api.mcpCommands.update : api.mcpServers.update, server);
  const setEffect = useWork(
    async ([tool, effect]: [string, CallEffect]): Promise<unknown> => {
      const change = { id, effects: { ...(await client.mcpServers.get({ id })).effects, [tool]: effect } };
      return isCommand ? client.mcpCommands.update(change) : client.mcpServers.update(change);
    },
    { also: SERVER_GROUPS, done: 'Saved the effect.' },
  );
  const effectOf = (tool: { own_name: string; effect: CallEffect }) =>
    (Object.hasOwn(server.effects, tool.own_name) && server.effects[tool.own_name]) || tool.effect;
  const found = test.data;
  return (
    <Card title="Tools">
      <Form
        inline
        mutation={test}
        onSubmit={(value) => test.mutate({ id, workforce_id: value('workforce_id') || undefined })}
        buttons={
          <Button type="submit" icon={PlugZap} busy={test.isPending} className="h-9!">
            Test
          </Button>
        }
      >
        <SelectField
          name="workforce_id"
          label="Test as"
          labelHidden
          hint="A test connects and lists the tools. For a workforce it uses that one's secrets, and renews its list."
          options={[
            { value: '', label: 'Without a workforce' },
            ...workforces.map(({ id: value, name }) => ({ value, label: `For ${name}` })),
          ]}
        />
      </Form>
      <div role="status" className="space-y-3 empty:hidden">
        {found?.ok && (
          <Notice tone="good" icon={CircleCheck} title="Connected.">
            {found.software ?? 'It'} has {count(found.tools.length, 'tool')}.
          </Notice>
        )}
        {found && <Findings {...found} />}
      </div>
      {found && found.tools.length > 0 && (
        <div className="-mx-4 -mb-4 border-t">
          <Table
            label="Tools"
            rows={found.tools}
            keyOf={({ name }) => name}
            columns={[
              {
                heading: 'Tool',
                cell: ({ own_name, description }) => <RowTitle name={<code>{own_name}</code>}>{description}</RowTitle>,
              },
              {
                heading: 'The server claims',
                minor: true,
                cell: ({ hints }) => capitalized(claimsOf(hints)) || <None />,
              },
              {
                heading: 'Effect',
                tight: true,
                cell: (tool) =>
                  mayChange ? (
                    <select
                      aria-label={`Effect of ${tool.own_name}`}
                      value={effectOf(tool)}
                      onChange={({ target }) => setEffect.mutate([tool.own_name, target.value as CallEffect])}
                      className="control w-auto sm:min-h-8 sm:py-1 sm:text-sm"
                    >
                      <Options options={EFFECT_OPTIONS} />
                    </select>
                  ) : (
                    EFFECTS[effectOf(tool)].label
                  ),
              },
            ]}
          />
        </div>
      )}
    </Card>
  );
}
