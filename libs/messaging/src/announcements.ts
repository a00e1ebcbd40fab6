import { Announcement } from '#lib/contracts';
import { log } from '#lib/runtime';
import type { KvEntry } from 'nats';
import type { Broker, Unsubscribe } from './broker.js';
import { keepReading } from './keep-reading.js';
import { ROUTE_BUCKET, routeSubject, STORED_ROUTES } from './subjects.js';

const READ_LIMIT_MS = 5000;

/** Stores this service's routes under the key that only it may write. */
export async function announce(broker: Broker, announcement: Announcement): Promise<void> {
  await broker.jetstream.publish(routeSubject(broker.service), JSON.stringify(announcement));
}

function read(service: string, text: string): Announcement | undefined {
  try {
    return Announcement.parse(JSON.parse(text));
  } catch (error) {
    log.error({ err: error, from: service }, 'An announcement is unreadable');
    return undefined;
  }
}

/** Reports each service's announcement, oldest first, then each change, until the signal aborts. */
export async function watchAnnouncements(
  broker: Broker,
  onChange: (service: string, announcement: Announcement | undefined) => void,
  signal: AbortSignal,
): Promise<void> {
  const open = async () => (await broker.jetstream.views.kv(ROUTE_BUCKET, { bindOnly: true })).watch();
  const report = (entry: KvEntry): void => {
    const announcement = entry.operation === 'PUT' ? read(entry.key, entry.string()) : undefined;
    if (announcement || entry.operation !== 'PUT') onChange(entry.key, announcement);
  };
  await keepReading(broker, 'the announced routes', open, report, signal);
}

/** Reports each announcement that is made or withdrawn from now on. Unlike a watch, it needs no consumer. */
export function hearAnnouncements(
  broker: Broker,
  onAnnouncement: (service: string, announcement: Announcement | undefined) => void,
): Unsubscribe {
  return broker.listen(routeSubject('*'), (text, subject) => {
    const service = subject.slice(routeSubject('').length);
    const announcement = text ? read(service, text) : undefined;
    if (announcement || !text) onAnnouncement(service, announcement);
  });
}

/**
 * Tells when this service's announcement has been overwritten with something that is none. Any user can bring that about,
 * by naming its subject as the reply to a request to the broker. An empty one may be a withdrawal.
 */
export function onSpoiledAnnouncement(broker: Broker, listener: (isEmpty: boolean) => void): Unsubscribe {
  return broker.listen(routeSubject(broker.service), (text) => {
    // Any release's counts, or two of them would take turns at announcing.
    if (!text.startsWith('{"routes":')) listener(text === '');
  });
}

/** The services that have announced, with those that were withdrawn since. */
export async function announcers(broker: Broker): Promise<string[]> {
  const wanted = JSON.stringify({ subjects_filter: routeSubject('*') });
  const reply = await broker.request('broker', `$JS.API.STREAM.INFO.KV_${ROUTE_BUCKET}`, wanted, READ_LIMIT_MS);
  const { state, error } = reply.json<{ state?: { subjects?: object }; error?: { description: string } }>();
  if (error) throw new Error(`The broker did not list the announcements: ${error.description}.`);
  return Object.keys(state?.subjects ?? {}).map((subject) => subject.slice(routeSubject('').length));
}

/** What a service last announced, if the broker has it. */
export async function storedAnnouncement(broker: Broker, service: string): Promise<Announcement | undefined> {
  const wanted = JSON.stringify({ last_by_subj: routeSubject(service) });
  const reply = await broker.request('broker', STORED_ROUTES, wanted, READ_LIMIT_MS);
  const { message, error } = reply.json<{
    message?: { data?: string };
    error?: { code: number; description: string };
  }>();
  if (error && error.code !== 404) throw new Error(`The broker gave no announcement: ${error.description}.`);
  return message?.data ? read(service, Buffer.from(message.data, 'base64').toString()) : undefined;
}
