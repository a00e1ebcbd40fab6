import { LLMock } from '@copilotkit/aimock';
import { KvStandIn } from '../../services/secrets/test/kv-stand-in.js';

/** The model that the declarations' examples name. */
export const MODEL = 'small';

/** Plans one subtask for the agent that its request names, and says "Done." to anything else. */
export async function startModel(mounts = {}) {
  const mock = new LLMock({ host: '127.0.0.1', port: 0 });
  mock.on({ predicate: () => true }, (request) => {
    if (!request.tools?.some((tool) => tool.function.name === 'submit_plan')) return { content: 'Done.' };
    const agent = /n-[\da-f-]{36}/.exec(JSON.stringify(request.tools) + JSON.stringify(request.messages))?.[0];
    const subtasks = [{ id: 'one', agent, title: 'Work', instructions: 'Do it.', depends_on: [] }];
    return { toolCalls: [{ name: 'submit_plan', arguments: JSON.stringify({ strategy: 'One step.', subtasks }) }] };
  });
  // The services may call this one address, so it is also the Vault that is imported from.
  const vault = new KvStandIn({ secrets: { 'app/imported': '{"key":"the value"}' } });
  for (const path of ['/v1/secret', '/v1/sys']) mock.mount(path, vault);
  for (const [path, standIn] of Object.entries(mounts)) mock.mount(path, standIn);
  await mock.start();
  return mock;
}
