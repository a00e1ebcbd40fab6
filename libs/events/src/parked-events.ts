import { conflict, notFound, type Page } from '#lib/contracts';
import { Database, type PageRequest, sql } from '#lib/database';
import { Presence } from '#lib/messaging';
import { messageOf } from '#lib/runtime';
import { Injectable } from '@nestjs/common';
import { Consumers } from './consumers.js';

export interface ParkedEvent {
  id: string;
  type: string;
  payload: string;
  error: string;
  parked_at: Date;
}

/** Events that kept failing, set aside for an operator. */
@Injectable()
export class ParkedEvents {
  constructor(
    private readonly database: Database,
    private readonly consumers: Consumers,
    presence: Presence,
  ) {
    presence.queue(() =>
      database.row(sql`
        SELECT 'parked events' AS name, 'parked' AS kind, count(*) AS waiting, min(parked_at) AS oldest_at
        FROM parked_events`),
    );
  }

  async list({ page, per_page }: PageRequest): Promise<Page<ParkedEvent>> {
    const items = await this.database.rows<ParkedEvent>(sql`
      SELECT id, type, payload, error, parked_at FROM parked_events
      ORDER BY id LIMIT ${per_page} OFFSET ${(page - 1) * per_page}`);
    const counted = await this.database.row<{ total: number }>(sql`SELECT count(*) AS total FROM parked_events`);
    return { items, total: counted?.total ?? 0 };
  }

  retry(id: string): Promise<void> {
    return this.database.transaction(async () => {
      const { type, event_id, payload } = await this.take(id);
      await this.consumers.handleOnce(type, event_id, payload).catch((error: unknown) => {
        throw conflict(`The event failed again, and stays parked: ${messageOf(error)}`);
      });
    });
  }

  async take(id: string): Promise<{ type: string; event_id: string; payload: string }> {
    const event = await this.database.row<{ type: string; event_id: string; payload: string }>(sql`
      DELETE FROM parked_events WHERE id = ${id} RETURNING type, event_id, payload`);
    if (!event) throw notFound('parked event');
    return event;
  }
}
