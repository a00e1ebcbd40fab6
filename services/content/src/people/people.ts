import { Rpc } from '#lib/messaging';
import { DirectoryService, type FoundUser } from '#lib/protocol';
import { Injectable, Module } from '@nestjs/common';

const AT_ONCE = 500;

/** Asks identity, so call it outside any transaction. */
@Injectable()
export class People {
  constructor(private readonly rpc: Rpc) {}

  /** Those of the ids that are users of the account. */
  async of(accountId: string, ids: string[]): Promise<Map<string, FoundUser>> {
    const found = new Map<string, FoundUser>();
    const left = [...new Set(ids)];
    while (left.length > 0) {
      const userIds = left.splice(0, AT_ONCE);
      const { users } = await this.rpc.call(DirectoryService.method.findUsers, { accountId, userIds });
      for (const user of users) found.set(user.userId, user);
    }
    return found;
  }

  async one(accountId: string, id: string): Promise<FoundUser | undefined> {
    return (await this.of(accountId, [id])).get(id);
  }
}

@Module({ providers: [People], exports: [People] })
export class PeopleModule {}
