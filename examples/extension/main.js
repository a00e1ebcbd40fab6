// A whole extension. See docs/extensions.md, and run it with RETINUE_EXTENSIONS=all,./examples/extension
import { conflict, Extension, fields, list, operation, OWNED_COLUMNS, setting, sql, z } from 'retinue/extension';

const extension = new Extension(new URL('.', import.meta.url), {
  migrations: [
    {
      name: 'Tickets',
      at: '2026-12-20T10:00Z',
      sql: `CREATE TABLE tickets (${OWNED_COLUMNS}, title text NOT NULL, status text NOT NULL, agent text, closed_by text);
            CREATE INDEX tickets_of_account ON tickets (account_id, id)`,
    },
  ],
  settings: { RETINUE_TICKETS_KEEP_DAYS: setting.integer(1, 3650).default(365) },
  roles: { member: ['ticket:read', 'ticket:create', 'ticket:update:own'], manager: ['ticket:update'] },
  events: [{ type: 'ticket.closed', description: 'A ticket was closed.', permission: 'ticket:read' }],
  console: 'console',
});

const tickets = extension.table('tickets', 'ticket', {
  title: 'text',
  status: 'text',
  agent: 'text?',
  closed_by: 'text?',
});

const status = z.enum(['open', 'closed']);
const Ticket = z.object({
  ...fields.stored,
  title: z.string(),
  status,
  agent: z.string().nullable().describe('The agent that opened it, if one did.'),
  closed_by: z.string().nullable(),
});

extension.handle(
  'tickets.list',
  list({
    method: 'GET',
    path: '/tickets',
    summary: 'List tickets',
    access: 'ticket:read',
    narrowable: true,
    input: { status: status.optional() },
    output: Ticket,
  }),
  ({ input, scope }) => tickets(scope).page(input, { status: input.status }),
);

extension.handle(
  'tickets.open',
  operation({
    method: 'POST',
    path: '/tickets',
    summary: 'Open a ticket',
    status: 201,
    access: 'ticket:create',
    narrowable: true,
    idempotent: true,
    input: { title: fields.line(200) },
    output: Ticket,
    tool: { name: 'open_ticket', description: 'Opens a ticket, for something that a person must look into.' },
  }),
  async (call) => {
    const rows = tickets(call.scope);
    const ticket = { title: call.input.title, status: 'open', agent: call.agent?.name ?? null, closed_by: null };
    const id = await extension.once(call, async () => (await rows.insert(ticket)).id);
    return rows.get(id);
  },
);

extension.handle(
  'tickets.close',
  operation({
    method: 'POST',
    path: '/tickets/{id}/close',
    summary: 'Close a ticket',
    access: 'ticket:update',
    narrowable: true,
    input: { id: fields.id },
    output: Ticket,
  }),
  async ({ input: { id }, scope, principal: { account_id, user_id } }) => {
    const { users } = await extension.call('retinue.identity.v1.FindUsers', { account_id, user_ids: [user_id] });
    return extension.transaction(async () => {
      const { status, title, created_by } = await tickets(scope).get(id, { lock: true });
      if (status === 'closed') throw conflict('The ticket is closed already.');
      await extension.emit(account_id, 'ticket.closed', { id, created_by });
      if (created_by !== user_id)
        await extension.notify({ account_id, user_id: created_by, subject: 'Your ticket was closed', text: title });
      return tickets(scope).update(id, { status: 'closed', closed_by: users[0]?.name ?? null });
    });
  },
);

extension.every('removing old tickets', 3_600_000, () =>
  extension.query(sql`
    DELETE FROM tickets WHERE status = 'closed'
    AND updated_at < now() - make_interval(days => ${extension.settings.RETINUE_TICKETS_KEEP_DAYS})`),
);

extension.run();
