import { announcementOf, api, fields, group, operation, operationsOf, settleClaims } from '#lib/contracts';
import { somePrincipal } from '#lib/testing';
import { z } from 'zod';
import { Catalogue } from './catalogue.js';

const note = (path, name, more = {}) =>
  operation({
    ...{ method: 'GET', path, summary: 'Read a note', access: 'note:read', output: z.object({ text: z.string() }) },
    ...{ tool: { name, description: 'Read a note.' }, ...more },
  });
const announced = (service, drafts) => announcementOf(Object.values(group(service, `${service}Notes`, drafts)));
const catalogueOf = (services) => new Catalogue(settleClaims(new Map(Object.entries(services)), ['identity']).accepted);

it("offers an extension's tools, but not under a name or a path that is taken", () => {
  const catalogue = catalogueOf({
    extension: announced('extension', {
      own: note('/notes', 'get_note'),
      taken: note('/other-notes', 'whoami'),
    }),
    identity: announced('identity', { me: note('/me', 'whoami') }),
  });
  expect(catalogue.find('get_note').route.service).toBe('extension');
  expect(catalogue.find('whoami').route.service).toBe('identity');
  const atMcp = announced('extension', { shadow: note('/mcp', 'get_shadow', { bare: true, tool: undefined }) });
  expect(settleClaims(new Map([['extension', atMcp]]), []).refused).toMatchObject([
    { reason: 'It belongs to gateway.' },
  ]);
});

it('lists a tool only where the permission reaches far enough for its operation', () => {
  const drafts = { whole: note('/a', 'whole'), narrow: note('/b', 'narrow', { narrowable: true }) };
  const catalogue = catalogueOf({ identity: announced('identity', drafts) });
  const namesFor = (permissions, rules) =>
    catalogue.offeredTo({ ...somePrincipal(), permissions, rules }).map(({ definition }) => definition.name);
  expect(namesFor(['note:read:*'])).toEqual(['whole', 'narrow']);
  expect(namesFor(['note:read:own'])).toEqual(['narrow']);
  expect(namesFor(['note:read:*'], [{ effect: 'deny', permissions: ['note:read:*'], conditions: [] }])).toEqual([]);
});

it('lists no withheld field, no upload, and no tool whose bar names nothing', () => {
  const tool = { name: 'get_note', description: 'Read a note.' };
  const bar = { operation: 'notes.gone', items: 'locks', field: 'kind', value: 'legal', reason: 'It is locked.' };
  const input = { open: z.string(), closed: z.string().optional() };
  const catalogue = catalogueOf({
    identity: announced('identity', {
      get: note('/a', '', { input, tool: { ...tool, withheld: ['closed'] } }),
      upload: note('/c', 'upload', { method: 'PUT', upload: { maxBytes: 1 } }),
      barred: note('/b', '', { tool: { ...tool, name: 'barred', bar } }),
    }),
  });
  expect(Object.keys(catalogue.find('get_note').definition.inputSchema.properties)).toEqual(['open']);
  expect([catalogue.find('barred'), catalogue.find('upload')]).toEqual([undefined, undefined]);
});

it.each([
  ['is public', { access: 'public' }],
  ['is bare', { bare: true }],
  ['takes a confidential file', { method: 'PUT', upload: { maxBytes: 1, confidential: true } }],
  ['takes a file and a path', { method: 'PUT', upload: { maxBytes: 1 }, input: { path: z.string() } }],
  ['withholds what is no field', { tool: { name: 'get_note', description: 'Read.', withheld: ['typo'] } }],
  ['answers with no object', { output: fields.id }],
])('refuses to announce a tool that %s', (_, more) => {
  expect(() => announced('extension', { note: note('/notes', 'get_note', more) })).toThrow(/tool/);
});

it("has the core's marks name real operations, and none that handles secrets or credentials", () => {
  const marked = operationsOf(api).filter(({ tool }) => tool);
  const ids = operationsOf(api).map(({ id }) => id);
  const named = marked.flatMap(({ tool: { wait, bar, resource, prompt } }) => [
    bar?.operation,
    wait?.log,
    resource?.list?.operation,
    ...(prompt?.arguments ?? []).map(({ complete }) => complete?.operation),
  ]);
  expect(ids).toEqual(expect.arrayContaining(named.filter(Boolean)));
  expect(new Set(marked.map(({ tool }) => tool.name)).size).toBe(marked.length);
  expect(marked.filter(({ service }) => ['secrets', 'identity'].includes(service)).map(({ id }) => id)).toEqual([
    'auth.me',
  ]);
});
