import { wholeAccount } from '#lib/authz';
import { Database } from '#lib/database';
import { Outbox } from '#lib/events';
import { Changes } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { workflows } from '../api/workflows.js';
import { happened, type WritingEvent } from '../happenings.js';
import type { Writer } from '../once.js';
import { type KnownSite, requireOpen, Sites } from '../sites/sites.js';
import { ArticleSlugs } from '../slugs/article-slugs.js';
import { Article } from './article.entity.js';
import { Publications } from './publications.js';
import { Revisions } from './revisions.js';
import { changesOf, requireUnarchived, type Step } from './transitions.js';
import { requireRight } from './visibility.js';

export type Writing = Writer & { site: KnownSite };

export interface Release {
  /** By default the latest. */
  revision?: number;
  is_public?: boolean;
}

/** Moves an article whose row is locked. Whatever changes what readers see asks here for `article:publish`. */
@Injectable()
export class Lifecycle {
  constructor(
    private readonly database: Database,
    private readonly outbox: Outbox,
    private readonly revisions: Revisions,
    private readonly slugs: ArticleSlugs,
    private readonly sites: Sites,
    private readonly publications: Publications,
    private readonly changes: Changes,
  ) {}

  async take(step: Step, writing: Writing, before: Article, release: Release = {}): Promise<Article> {
    if (step === 'publish') return this.publish(writing, before, release);
    const article = await this.store(before, changesOf(step, before));
    if (article.status !== 'published') await this.retract(writing, before, article);
    if (step === 'submit') await this.announce('article.submitted', article);
    if (step === 'archive') await this.announce('article.archived', article);
    return article;
  }

  async remove(writing: Writing, article: Article): Promise<void> {
    await this.retract(writing, article, article);
    await this.announce('article.deleted', article);
    await this.database.scoped(Article, writing.scope).remove(article.id);
  }

  private async publish({ principal, site, agent }: Writing, before: Article, release: Release): Promise<Article> {
    requireRight(principal, 'article:publish', before);
    requireUnarchived(before);
    const revision = await this.revisions.get(before.id, release.revision ?? before.revision);
    const wasPublished = before.status === 'published';
    const isLatest = revision.number === before.revision;
    // An author may have made it public since the revision that was reviewed.
    const { is_public = before.is_public && (wasPublished || isLatest || revision.is_public) } = release;
    const isNewText = revision.number !== before.published_revision;
    if (!isNewText && is_public === before.is_public) return before;
    if (is_public && !(wasPublished && before.is_public)) requireOpen(site);

    const now = new Date();
    const { title, slug, category_id, tags } = revision;
    const article = await this.store(before, {
      status: 'published',
      is_public,
      published_revision: revision.number,
      published_category_id: category_id,
      published_tags: tags,
      published_at: before.published_at ?? now,
      republished_at: isNewText ? now : before.republished_at,
      submitted_at: isLatest ? null : before.submitted_at,
      execution_id: before.execution_id ?? agent?.execution_id,
    });
    // A policy may let someone publish only what is not public, or only what has some tag.
    requireRight(principal, 'article:publish', Object.assign({ ...article }, { title, slug, category_id, tags }));
    await this.slugs.publish(article, slug);
    await this.publications.tell({ change: wasPublished ? 'changed' : 'appeared', article, revision, principal });
    const url = is_public && !site.closed_reason ? this.sites.urlOf(site, 'articles', slug) : null;
    await this.announce('article.published', article, { title, slug, revision: revision.number, url });
    return article;
  }

  private async retract({ principal }: Writing, before: Article, article: Article): Promise<void> {
    if (before.published_revision === null) return;
    requireRight(principal, 'article:publish', before);
    const revision = await this.revisions.get(before.id, before.published_revision);
    await this.publications.tell({ change: 'withdrawn', article, revision, principal });
    const { title, slug, number } = revision;
    await this.announce('article.unpublished', article, { title, slug, revision: number });
  }

  private store({ id, account_id }: Article, changes: Partial<Article>): Promise<Article> {
    this.changes.tell(account_id, workflows.queue);
    return this.database.scoped(Article, wholeAccount(account_id)).update(id, changes);
  }

  private announce(type: WritingEvent, article: Article, shown = {}): Promise<void> {
    const { id, account_id, created_by, revision, is_public, execution_id } = article;
    return happened(this.outbox, account_id, type, { id, created_by, revision, is_public, execution_id, ...shown });
  }
}
