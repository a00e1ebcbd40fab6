import type { Principal } from '#lib/authz';
import { Injectable } from '@nestjs/common';
import type { Article } from './article.entity.js';
import type { Revision } from './revision.entity.js';

export interface Publication {
  /** `changed` is another revision, or another `is_public`. `withdrawn` is unpublished, archived or being deleted. */
  change: 'appeared' | 'changed' | 'withdrawn';
  /** As it now is. Its row is locked, and still there. */
  article: Article;
  /** What readers now see, or saw until now. */
  revision: Revision;
  principal: Principal;
}

type Listener = (publication: Publication) => Promise<void>;

/** Tells other features that an article's published text appeared, changed or went away. */
@Injectable()
export class Publications {
  private readonly listeners: Listener[] = [];

  /** The listener runs inside the transaction: it makes no network call, and undoes the change if it throws. */
  listen(listener: Listener): void {
    this.listeners.push(listener);
  }

  async tell(publication: Publication): Promise<void> {
    for (const listener of this.listeners) await listener(publication);
  }
}
