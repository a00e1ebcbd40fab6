import { allows } from '#lib/authz';
import { publicError, RetinueError, statusOf, unauthenticated } from '#lib/contracts';
import { Rpc } from '#lib/messaging';
import { IdentityService, MemoryService, principalOf } from '#lib/protocol';
import { Background, log } from '#lib/runtime';
import { Changes } from '#lib/service';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { articleFeeds } from '../api/feeds.js';
import { type Due, FeedQueue } from './feed-queue.js';

const LOOK_MS = 2000;
const PUT_DEADLINE_MS = 15_000;
const WORK = 'feeding articles to memories';

/** By the feed's id, so one that is made anew owes nothing to the versions of one that ended. */
const placeOf = ({ id, account_id, workforce_id, version }: Due) => ({
  accountId: account_id,
  workforceId: workforce_id,
  key: id,
  version: BigInt(version),
});

/** Brings each memory to what its feed says. Any step may be repeated, since the orchestrator keeps to the versions. */
@Injectable()
export class Feeder implements OnApplicationBootstrap {
  constructor(
    private readonly queue: FeedQueue,
    private readonly rpc: Rpc,
    private readonly background: Background,
    private readonly changes: Changes,
  ) {}

  onApplicationBootstrap(): void {
    this.background.every(WORK, LOOK_MS, () => this.sweep());
  }

  hurry(): void {
    this.background.run(WORK, () => this.sweep());
  }

  /** False if nothing was due. A delivery that fails is tried again later. */
  async deliverNext(feedId?: string): Promise<boolean> {
    const feed = await this.queue.take(feedId);
    if (!feed) return false;
    try {
      await this.deliver(feed);
    } catch (error) {
      if (!(error instanceof RetinueError)) log.error({ err: error, feed_id: feed.id }, 'A feed failed');
      await this.queue.postpone(feed, publicError(error).message);
    }
    this.changes.tell(feed.account_id, articleFeeds.list);
    return true;
  }

  private async sweep(): Promise<void> {
    while (!this.background.signal.aborted) if (!(await this.deliverNext())) return;
  }

  private async deliver(feed: Due): Promise<void> {
    const { published, is_over } = feed;
    let refusal: RetinueError | undefined;
    try {
      if (published && !is_over) return await this.put(feed, published);
    } catch (error) {
      if (!(error instanceof RetinueError) || statusOf(error.code) >= 500) throw error;
      refusal = error;
    }
    // After a refusal too: the revision that it holds may be what the new one corrects.
    await this.rpc.call(MemoryService.method.removeMemory, { place: placeOf(feed) });
    if (is_over || refusal?.code === 'NOT_FOUND') await this.queue.drop(feed);
    else await this.queue.settle(feed, { error: refusal?.message });
  }

  private async put(feed: Due, { number, title, content }: NonNullable<Due['published']>): Promise<void> {
    const asker = { userId: feed.created_by, credentialKind: feed.credential_kind, credentialId: feed.credential_id };
    const { outcome } = await this.rpc.call(IdentityService.method.resolvePrincipal, asker);
    if (outcome.case !== 'principal')
      throw unauthenticated(`Whoever asked for it can no longer act. ${outcome.value?.reason ?? ''}`.trim());
    if (!allows(principalOf(outcome.value), 'article:read', feed.article ?? {}))
      throw new RetinueError('FORBIDDEN', 'Whoever asked for it may no longer read the article.');

    const text = { name: title, text: `# ${title}\n\n${content}`, path: `/kb/articles/${feed.article_id}` };
    const request = { place: placeOf(feed), ...text, ...asker };
    const { documentId } = await this.rpc.call(MemoryService.method.putMemory, request, PUT_DEADLINE_MS);
    // Without one, this version was spent on a removal whose record a crash took.
    if (documentId) await this.queue.settle(feed, { revision: number, documentId });
    else await this.queue.renew({ feedId: feed.id });
  }
}
