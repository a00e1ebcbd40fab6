import {
  fields,
  group,
  HttpAnswer,
  log,
  MAX_FILE_BYTES,
  MAX_STREAMED_BYTES,
  notFound,
  operation,
  PROTOCOL_METHODS,
} from '#lib/contracts';
import { MemoryService, OrchestratorService } from '#lib/protocol';
import { Answers, Handles } from '#lib/service';
import { Controller, Module } from '@nestjs/common';
import { z } from 'zod';

// A small service that shows what reaches it. It borrows the orchestrator's name, and so its NATS user.

const open = { summary: 'A probe', access: 'public', output: z.unknown() } as const;

export const probe = group('orchestrator', 'probe', {
  echo: operation({
    ...open,
    method: 'POST',
    path: '/echo/{word}',
    status: 201,
    input: { word: z.string().max(200), text: z.string().optional() },
  }),
  cached: operation({ ...open, method: 'GET', path: '/cached', cacheSeconds: 60, input: { n: fields.id.optional() } }),
  held: operation({ ...open, method: 'GET', path: '/held' }),
  who: operation({ ...open, method: 'GET', path: '/who', access: 'signed-in', cacheSeconds: 5 }),
  put: operation({
    ...open,
    method: 'PUT',
    path: '/files/{name}',
    access: 'workforce:update',
    upload: { maxBytes: MAX_FILE_BYTES },
    input: { name: z.string().max(300), copies: fields.queryInteger(1, 2).default(1) },
  }),
  take: operation({
    ...open,
    method: 'GET',
    path: '/files/{name}',
    access: 'workforce:read',
    download: 'application/octet-stream',
    input: { name: z.string() },
    output: fields.download,
  }),
  pour: operation({
    ...open,
    method: 'PUT',
    path: '/streams/{name}',
    access: 'workforce:update',
    upload: { maxBytes: MAX_STREAMED_BYTES, streamed: true },
    input: { name: z.string() },
  }),
  draw: operation({
    ...open,
    method: 'GET',
    path: '/streams/{name}',
    access: 'workforce:read',
    download: 'application/octet-stream',
    input: { name: z.string(), type: z.string().optional() },
    output: fields.download,
  }),
  page: operation({ ...open, method: 'GET', path: '/page', bare: true, protocol: { page: true }, output: HttpAnswer }),
  hook: operation({ ...open, method: 'POST', path: '/hook', signed: { headers: ['x-signature', 'x-absent'] } }),
  foreign: operation({
    ...open,
    method: 'GET',
    path: '/foreign/{rest*}',
    bare: true,
    protocol: { headers: ['cookie', 'authorization'], methods: PROTOCOL_METHODS },
    input: { rest: z.string().max(50) },
    output: HttpAnswer,
  }),
  entries: log({
    ...open,
    method: 'GET',
    path: '/logs/{id}',
    access: 'execution:read',
    live: 'seq',
    input: { id: fields.id },
  }),
});

/** What a test sets, and what the handlers have seen. */
export const probeState = { logs: new Map(), files: new Map(), offsets: [], onHeld: async () => {} };

@Controller()
class Handlers {
  @Answers(OrchestratorService.method.findWorkforce)
  findWorkforce() {
    return { found: false };
  }
  @Answers(MemoryService.method.putMemory)
  putMemory() {
    return {};
  }
  @Answers(MemoryService.method.removeMemory)
  removeMemory() {
    return {};
  }
  @Handles(probe.echo)
  echo({ operation: _operation, ...call }) {
    return call;
  }
  @Handles(probe.cached)
  cached() {
    return 'cached';
  }
  @Handles(probe.held)
  async held() {
    await probeState.onHeld();
    return 'released';
  }
  @Handles(probe.who)
  who({ principal }) {
    return principal;
  }
  @Handles(probe.put)
  put({ input, file }) {
    probeState.files.set(input.name, file);
    return { ...input, size: file.length };
  }
  @Handles(probe.take)
  take({ input: { name } }) {
    if (!probeState.files.has(name)) throw notFound('file');
    return { filename: name, content: probeState.files.get(name) };
  }
  @Handles(probe.pour)
  async pour({ input, file }) {
    const pieces = [];
    for await (const piece of file.content) pieces.push(piece);
    probeState.files.set(input.name, Buffer.concat(pieces));
    return { size: file.size, largest_piece: Math.max(0, ...pieces.map(({ length }) => length)) };
  }
  @Handles(probe.draw)
  draw({ input: { name, type } }) {
    const bytes = probeState.files.get(name);
    async function* from(offset) {
      probeState.offsets.push(offset);
      for (let at = offset; at < bytes.length; at += 300_000) yield bytes.subarray(at, at + 300_000);
    }
    const version = bytes.toString('hex', 0, 8);
    return { filename: name, media_type: type, content: { size: bytes.length, version, from } };
  }
  @Handles(probe.page)
  page() {
    return { status: 200, headers: { 'content-security-policy': 'script-src *' }, body: '<p>' };
  }
  @Handles(probe.hook)
  hook({ raw }) {
    return { body: raw.body.toString('base64'), headers: raw.headers };
  }
  @Handles(probe.foreign)
  foreign({ input, http }) {
    if (input.rest === 'missing') throw notFound('thing');
    if (input.rest === 'as-told') return JSON.parse(http.body);
    return { status: 200, body: JSON.stringify({ ...http, ...input, body: http.body.toString('hex') }) };
  }
  @Handles(probe.entries)
  entries({ input: { id, after = 0, per_page } }) {
    const found = probeState.logs.get(id);
    if (!found) throw notFound('log');
    const end = Number(after) + per_page;
    const items = found.items.slice(Number(after), end);
    const page = { items, next: end < found.items.length ? String(end) : null, done: found.done };
    found.afterRead?.();
    return page;
  }
}

@Module({ controllers: [Handlers] })
class ProbeModule {}

export const probeService = {
  name: 'orchestrator',
  api: { probe },
  modules: [ProbeModule],
  entities: [],
  migrations: [],
};
