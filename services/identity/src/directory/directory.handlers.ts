import { fields, validate } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { DirectoryService } from '#lib/protocol';
import { Answers, type RpcCall } from '#lib/service';
import { Controller } from '@nestjs/common';
import { z } from 'zod';

const { findUsers } = DirectoryService.method;
const Query = z.object({ accountId: fields.id, userIds: z.array(fields.id).max(500) });

@Controller()
export class DirectoryHandlers {
  constructor(private readonly database: Database) {}

  @Answers(findUsers)
  async find({ request }: RpcCall<typeof findUsers>) {
    const { accountId, userIds } = validate(Query, request);
    const users = await this.database.rows<{ userId: string; name: string; active: boolean; person: boolean }>(sql`
      SELECT id AS "userId", name, status = 'active' AS active, kind = 'person' AS person
      FROM users WHERE account_id = ${accountId} AND id = ANY(${userIds}) ORDER BY id`);
    return { users };
  }
}
