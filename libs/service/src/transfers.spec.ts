import { announcementOf, fields, group, list, MAX_FILE_BYTES, MAX_STREAMED_BYTES, operation } from '#lib/contracts';
import { MemoryService, OrchestratorService } from '#lib/protocol';
import { somePrincipal, TestServices } from '#lib/testing';
import { Controller, Module } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { faultsOf } from './definition.js';
import { Answers, Handles, Idempotency } from './index.js';

const usual = { method: 'POST', path: '/files', summary: 'A file', access: 'signed-in', output: fields.id };
const upload = { maxBytes: 10 };
const signed = { headers: ['x-signature'] };
const declared = (options, declare = operation) =>
  group('orchestrator', 'files', { one: declare({ ...usual, ...options }) });

it.each([
  ['cannot take a body with GET', declared({ upload, method: 'GET' })],
  ['cannot be both an upload and signed', declared({ upload, signed })],
  ['takes so much that it must be streamed', declared({ upload: { maxBytes: MAX_FILE_BYTES + 1 } })],
  ['cannot be both confidential and streamed', declared({ upload: { ...upload, confidential: true, streamed: true } })],
  ['is signed, and so must be public', declared({ signed })],
  ['cannot have a field named file', declared({ upload, input: { file: fields.name } })],
  ['cannot be both paged and a download', declared({ download: 'text/csv' }, list)],
])('finds the fault in an operation that %s', (fault, files) => {
  expect(faultsOf({ name: 'orchestrator', api: { files } }, [])).toContainEqual(expect.stringContaining(fault));
});

it.each([
  ['upload_bytes', { upload: { maxBytes: MAX_STREAMED_BYTES + 1, streamed: true } }],
  ['must not carry a credential', { signed: { headers: ['authorization'] } }],
  ['must be a media type', { download: 'text/csv\r\nX: y' }],
])('announces nothing that the gateway could not serve: %s', (fault, options) => {
  expect(() => announcementOf([declared(options).one])).toThrow(fault);
});

it('takes a used Idempotency-Key with another file for another request', async () => {
  const files = declared({ upload, idempotent: true });
  @Controller()
  class Handlers {
    constructor(private readonly idempotency: Idempotency) {}

    @Answers(MemoryService.method.putMemory)
    putMemory() {
      return {};
    }
    @Answers(MemoryService.method.removeMemory)
    removeMemory() {
      return {};
    }
    @Answers(OrchestratorService.method.findWorkforce)
    findWorkforce() {
      return { found: false };
    }

    @Handles(files.one)
    one(call) {
      return this.idempotency.once(call, async () => randomUUID());
    }
  }
  @Module({ controllers: [Handlers] })
  class FilesModule {}

  const service = { name: 'orchestrator', api: { files }, modules: [FilesModule], entities: [], migrations: [] };
  const services = await TestServices.start([service]);
  const owner = somePrincipal();
  const send = (file) => services.call(owner, files.one, { file }, { idempotencyKey: 'k' });
  try {
    expect(await send('a')).toBe(await send('a'));
    await expect(send('b')).rejects.toMatchObject({ status: 409 });
  } finally {
    await services.stop();
  }
});
