import { z } from 'zod';
import { download, id, line, name } from '../fields.js';
import { group, list, operation } from '../operation.js';
import { modelId } from './providers.js';
import { MAX_WORKFORCE_FILE_BYTES } from './workforce-file.js';
import { Workforce } from './workforces.js';

export * from './workforce-file.js';

const EXAMPLE_FILE = `version: 1
name: Newsroom
agents:
  - name: Writer
    instructions: You write plainly.
    tools: [read_file, write_file]
`;

export const ImportedWorkforce = Workforce.extend({
  outcome: z.enum(['created', 'updated', 'unchanged']),
  warnings: z
    .array(z.object({ field: z.string(), message: z.string(), line: z.int(), column: z.int() }))
    .describe('What was taken and may be a mistake, such as a tool that is off on this instance.'),
});
export type ImportedWorkforce = z.output<typeof ImportedWorkforce>;

export const templates = group('orchestrator', 'templates', {
  list: list({
    method: 'GET',
    path: '/workforce-templates',
    summary: 'List the example workforces',
    access: 'signed-in',
    output: z.object({
      slug: z.string(),
      extension: z.string().nullable().describe('The extension that brings it, whose name and a dot begin its slug.'),
      name: z.string(),
      description: z.string(),
      agents: z.array(z.string()),
      sample_objective: z.string().nullable(),
    }),
  }),
  use: operation({
    method: 'POST',
    path: '/workforce-templates/{slug}/workforces',
    summary: 'Make a workforce and its agents from an example',
    description: 'Also needs `agent:create`.',
    access: 'workforce:create',
    narrowable: true,
    status: 201,
    input: { slug: line(100), provider_id: id, model: modelId, name: name.optional() },
    output: Workforce,
    example: { provider_id: '0192f5e0-0000-7000-8000-000000000001', model: 'small' },
  }),
  import: operation({
    method: 'POST',
    path: '/workforces/import',
    summary: 'Make a workforce and its agents from a YAML file, or nothing',
    description:
      'Also needs `agent:create`. `reuse` and `update` need `workforce:read` and `agent:read`, and `update` needs `workforce:update` and `agent:update`. Each detail of a 422 about the file has `line` and `column`.',
    access: 'workforce:create',
    narrowable: true,
    status: 201,
    upload: { maxBytes: MAX_WORKFORCE_FILE_BYTES },
    input: {
      provider_id: id.optional().describe('The provider of `model`. It also decides between providers of one name.'),
      model: modelId.optional().describe('For the agents that name none.'),
      models: z
        .enum(['file', 'override'])
        .default('file')
        .describe('With `override`, every agent gets `model`, and no fallback.'),
      if_exists: z
        .enum(['copy', 'reuse', 'update'])
        .default('copy')
        .describe('When a workforce has the same name. `reuse` gives it if it equals the file, and a 409 otherwise.'),
    },
    output: ImportedWorkforce,
    example: { file: EXAMPLE_FILE, provider_id: '0192f5e0-0000-7000-8000-000000000001', model: 'small' },
  }),
  export: operation({
    method: 'GET',
    path: '/workforces/{id}/export',
    summary: 'Download a workforce and its agents as a YAML file',
    description: 'Also needs `agent:read`. The file holds no id, key, address or value of a secret.',
    access: 'workforce:read',
    narrowable: true,
    download: 'application/yaml',
    input: { id },
    output: download,
  }),
});
