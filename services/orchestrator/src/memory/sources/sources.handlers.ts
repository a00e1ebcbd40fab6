import { fields, MEMORY_LIMITS, validate } from '#lib/contracts';
import { MemoryService } from '#lib/protocol';
import { Answers, type RpcCall } from '#lib/service';
import { Controller } from '@nestjs/common';
import { z } from 'zod';
import { MemorySources } from './sources.service.js';

const { putMemory, removeMemory } = MemoryService.method;

const Placed = z.object({
  place: z.object({
    accountId: fields.id,
    workforceId: fields.id,
    key: fields.line(200),
    version: z.bigint().transform(Number).pipe(z.int().min(1)),
  }),
});

const Put = Placed.extend({
  name: fields.line(255),
  text: z.string().max(MEMORY_LIMITS.documentCharacters),
  // Two slashes or a backslash would lead a browser to another site.
  path: z.string().regex(/^((\/[\w.~%-]{1,100}){1,10})?$/, 'must be a path such as /tickets/1, or empty'),
  userId: fields.id,
  credentialKind: fields.line(40),
  credentialId: fields.id,
});

@Controller()
export class MemorySourceHandlers {
  constructor(private readonly sources: MemorySources) {}

  @Answers(putMemory)
  put({ request, caller }: RpcCall<typeof putMemory>) {
    const { place, userId, credentialKind, credentialId, ...text } = validate(Put, request);
    const asker = { user_id: userId, credential_kind: credentialKind, credential_id: credentialId };
    return this.sources.put({ ...place, extension: caller }, text, asker);
  }

  @Answers(removeMemory)
  async remove({ request, caller }: RpcCall<typeof removeMemory>) {
    return { removed: await this.sources.remove({ ...validate(Placed, request).place, extension: caller }) };
  }
}
