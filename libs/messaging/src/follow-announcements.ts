import type { Announcement } from '#lib/contracts';
import { type Background, waitFor } from '#lib/runtime';
import { announcers, hearAnnouncements, storedAnnouncement } from './announcements.js';
import type { Broker } from './broker.js';

const WHAT = "the services' announcements";

/**
 * There is no announcement for a service that has been withdrawn, which may have been before this process started.
 * A follower that fails is called again.
 */
export type Follower = (service: string, announcement: Announcement | undefined) => Promise<void> | void;

/**
 * Reports every service's announcement and each change, one at a time, so that one that was read earlier never
 * overwrites one that was heard later. Resolves once those that are stored have been reported.
 */
export function followAnnouncements(broker: Broker, background: Background, follower: Follower): Promise<void> {
  const { signal } = background;
  let queue: Promise<void> = Promise.resolve();

  function inOrder(work: () => Promise<void>): Promise<void> {
    if (signal.aborted) return queue;
    const done = queue.then(() => waitFor(WHAT, work, signal));
    background.run(WHAT, () => done);
    return (queue = done.catch(() => undefined));
  }
  const report = async (service: string, announcement?: Announcement): Promise<void> => follower(service, announcement);
  async function catchUp(): Promise<void> {
    for (const service of await announcers(broker)) await report(service, await storedAnnouncement(broker, service));
  }

  hearAnnouncements(broker, (service, announcement) => void inOrder(() => report(service, announcement)));
  broker.onConnectionChange((connected) => connected && void inOrder(catchUp));
  return inOrder(catchUp);
}
