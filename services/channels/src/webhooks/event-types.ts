import { invalid, type OfferedEvent } from '#lib/contracts';
import { Database, sql } from '#lib/database';
import { Broker, followAnnouncements } from '#lib/messaging';
import { Background, log } from '#lib/runtime';
import { storable } from '#lib/text';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { TEST_TYPE } from '../api/webhooks.js';

export type EventType = OfferedEvent & { extension: string | null };

export const thingOf = (type: string): string => type.slice(0, type.indexOf('.'));

const CORE_TYPES: EventType[] = Object.entries({
  'billing.low_balance': "The account's credits fell below its threshold.",
  'billing.plan_changed': "The account's plan, or what the plan gives, was set anew.",
  'data_source.health_changed': "A data source's health changed.",
  'execution.started': 'An execution was queued.',
  'execution.waiting': 'An execution asks for an approval, an answer, credits or the outcome of a tool call.',
  'execution.halted': 'An execution was halted, and can be resumed.',
  'execution.completed': 'An execution ended with a result.',
  'execution.failed': 'An execution failed.',
  'execution.cancelled': 'An execution was cancelled.',
  'secret.expiring': 'A secret expires soon.',
  'secret.rotation_failed': "A step of a secret's rotation failed.",
}).map(([type, description]) => ({ type, description, permission: `${thingOf(type)}:read`, extension: null }));

// By the whole thing, or an extension's event would reach those who asked for `execution.*`.
const CORE_THINGS = new Set([TEST_TYPE, ...CORE_TYPES.map(({ type }) => type)].map(thingOf));

export const isCoreType = (type: string): boolean => CORE_THINGS.has(thingOf(type));

/** Each entry of an endpoint's `event_types` that takes this type. */
export const patternsOf = (type: string): string[] => [type, `${thingOf(type)}.*`, '*'];

/** The core's types, and those that extensions announce. Of two that announce one type, the first keeps it. */
@Injectable()
export class EventTypes implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly broker: Broker,
    private readonly background: Background,
  ) {}

  onApplicationBootstrap(): void {
    void followAnnouncements(this.broker, this.background, (service, announcement) =>
      announcement && !announcement.extension ? undefined : this.keep(service, announcement?.extension?.events ?? []),
    );
  }

  async all(): Promise<EventType[]> {
    const announced = await this.database.rows<EventType>(sql`
      SELECT type, description, permission, extension FROM webhook_event_types ORDER BY type`);
    return [...CORE_TYPES, ...announced];
  }

  /** A misspelt type would be silent for ever. Those in `kept` pass, since their extension may be away. */
  async requireKnown(patterns: string[], kept: string[] = []): Promise<void> {
    const known = new Set([...kept, ...(await this.all()).flatMap(({ type }) => patternsOf(type))]);
    const unknown = patterns.find((pattern) => !known.has(pattern));
    if (unknown) throw invalid('event_types', `has ${unknown}, which is no type of event here`);
  }

  private async keep(extension: string, events: OfferedEvent[]): Promise<void> {
    const own = new Map(events.filter(({ type }) => !isCoreType(type)).map((event) => [event.type, event]));
    const kept = await this.database.transaction(async () => {
      await this.database.lock('webhook event types');
      await this.database.execute(sql`DELETE FROM webhook_event_types WHERE extension = ${extension}`);
      return this.database.rows<{ type: string }>(sql`
        INSERT INTO webhook_event_types (type, extension, description, permission)
        SELECT type, ${extension}, description, permission FROM unnest(
          ${[...own.keys()]}::text[],
          ${[...own.values()].map(({ description }) => storable(description))}::text[],
          ${[...own.values()].map(({ permission }) => permission)}::text[]
        ) AS announced (type, description, permission)
        ON CONFLICT DO NOTHING RETURNING type`);
    });
    const types = events.map(({ type }) => type).filter((type) => !kept.some((each) => each.type === type));
    if (types.length > 0) log.warn({ extension, types }, 'An extension announces types of event that are not its own');
  }
}
