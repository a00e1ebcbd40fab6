import type { Broker, Unsubscribe } from './broker.js';
import { changesSubject } from './subjects.js';

/** In place of an account's or a user's id. */
export const EVERYONE = 'everyone';

/** Says which groups of operations may now answer differently. Nothing is stored, and nothing more is said. */
export function notifyOfChanges(broker: Broker, audience: string, groups: Iterable<string>): void {
  broker.notify(changesSubject(broker.service, audience), [...groups].join(' '));
}

export function hearChanges(broker: Broker, audience: string, listener: (groups: string[]) => void): Unsubscribe {
  return broker.listen(changesSubject('*', audience), (text) => listener(text.split(' ')));
}
