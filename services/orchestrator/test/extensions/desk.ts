import { conflict, fields, forbidden, group, list, operation, unavailable } from '#lib/contracts';
import { Handles, Idempotency, partsOf } from '#lib/service';
import { Controller, Module } from '@nestjs/common';
import { z } from 'zod';

const manifestOf = (name) => ({
  name,
  description: 'A help desk.',
  folder: '/desk',
  calls: ['retinue.orchestrator.v1.PutMemory', 'retinue.orchestrator.v1.RemoveMemory'],
  consumes: [],
  hears: [],
});
export const MANIFESTS = ['desk', 'rival'].map(manifestOf);

const id = fields.line(20);
const marked = (name, more = {}) => ({ summary: name, tool: { name, description: `Does ${name}.`, ...more } });
const anything = z.looseObject({});
const Found = z.object({ q: z.string().optional(), html: z.string() });
const reading = { method: 'GET', access: 'ticket:read', output: anything };
const changing = { method: 'POST', access: 'ticket:update', output: anything };
const bar = { operation: 'desk.read', items: 'marks', field: 'is', value: 'held', reason: 'A person holds it.' };

export const desk = group('desk', 'desk', {
  find: list({
    ...reading,
    ...marked('find_tickets', { omits: ['html'] }),
    path: '/tickets',
    output: Found,
    input: { q: fields.line(100).optional() },
  }),
  read: operation({ ...reading, summary: 'Read', path: '/tickets/{id}', input: { id } }),
  open: operation({
    ...changing,
    ...marked('open_ticket', { withheld: ['refund'] }),
    path: '/tickets',
    idempotent: true,
    input: { title: fields.line(100), refund: z.int().optional() },
  }),
  close: operation({
    ...changing,
    ...marked('close_ticket', { bar, needs: ['ticket:delete'] }),
    path: '/tickets/{id}/close',
    input: { id },
  }),
  attach: operation({
    ...changing,
    ...marked('attach_to_ticket'),
    path: '/tickets/{id}/files',
    upload: { maxBytes: 600_000 },
    input: { id, filename: fields.line(100) },
  }),
  // None of these may become a tool.
  builtIn: operation({ ...reading, ...marked('read_file'), path: '/desk/a' }),
  control: operation({ ...reading, ...marked('ask_human'), path: '/desk/b' }),
  ofServer: operation({ ...reading, ...marked('tracker__close'), path: '/desk/c' }),
  unchecked: operation({ ...reading, ...marked('unchecked', { bar: { ...bar, operation: 'x.y' } }), path: '/desk/d' }),
  overlap: operation({ ...reading, ...marked('overlap'), path: '/agents/mine' }),
});

/** Each change that was made. `after` runs once one is committed, and before it is answered. */
export const seen = { calls: [], after: undefined };

export const breakdown = () => Promise.reject(unavailable('The database'));

@Controller()
class DeskHandlers {
  constructor(private readonly idempotency: Idempotency) {}

  @Handles(desk.find)
  find({ input }) {
    return { items: [{ q: input.q, html: '<p>' }], total: 1 };
  }

  @Handles(desk.read)
  read({ input }) {
    return { marks: [{ is: input.id }] };
  }

  @Handles(desk.open)
  async open(call) {
    const result = await this.idempotency.once(call, async () => ({ number: seen.calls.push(call), ...call.input }));
    await seen.after?.();
    return result;
  }

  @Handles(desk.close)
  async close(call) {
    if (call.input.id === 'theirs') throw forbidden('ticket:update:theirs');
    if (call.input.id === 'closed') throw conflict('It is closed already.');
    seen.calls.push(call);
    await seen.after?.();
    return {};
  }

  @Handles(desk.attach)
  attach(call) {
    seen.calls.push(call);
    return { size: call.file.length };
  }
}

for (const name of ['builtIn', 'control', 'ofServer', 'unchecked', 'overlap']) {
  const descriptor = { value: () => ({}) };
  Object.defineProperty(DeskHandlers.prototype, name, descriptor);
  Handles(desk[name])(DeskHandlers.prototype, name, descriptor);
}

@Module({ controllers: [DeskHandlers] })
class DeskModule {}

export const teamWith = (tools) => `version: 1\nname: Desk\nagents:\n  - name: Clerk\n    tools: [${tools}]\n`;
const templates = [
  { slug: 'clerks', file: teamWith('open_ticket') },
  { slug: 'broken', file: 'agents: [' },
  { slug: 'misspelt', file: teamWith('opne_ticket') },
];

export const DESK = {
  name: 'desk',
  extension: { manifest: MANIFESTS[0], templates },
  api: { desk },
  ...partsOf([{ modules: [DeskModule] }]),
};
