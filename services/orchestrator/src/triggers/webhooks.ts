import { type api, conflict, notFound, rateLimited, type Result, RetinueError, unauthenticated } from '#lib/contracts';
import { Database } from '#lib/database';
import type { SignedRequest } from '#lib/service';
import { Injectable } from '@nestjs/common';
import { Unattended } from '../starters/unattended.js';
import { Deliveries } from './deliveries.js';
import { Firings } from './firings.js';
import { isWanted, quoted } from './payload.js';
import { SENDERS } from './senders/index.js';
import type { Delivery, Sender } from './senders/sender.js';
import { SigningSecrets } from './signing-secrets.js';
import { type Fired, type Start, TriggerStarts } from './starts.js';
import { Trigger, TRIGGERS, type WebhookOptions } from './trigger.entity.js';

type Answer = Result<typeof api.triggers.deliver>;
/** `seconds` is how long a sender that is over the limit should wait. */
type Handled = Fired & { seconds?: number };

/** What may succeed later is an error, so that the sender tries again. */
function answerTo(handled: Handled, { challenge }: Delivery): Answer {
  const { outcome, reason, execution_id = null, seconds = 1, overLimit } = handled;
  if (outcome === 'started' || outcome === 'duplicate' || outcome === 'ignored')
    return { outcome, text: reason, execution_id, challenge };
  if (outcome === 'rate_limited') throw rateLimited(reason, seconds);
  if (overLimit) throw overLimit;
  // The reason may name a user, which is not for the sender to know.
  throw conflict("The trigger cannot start an execution now. The trigger's log says why.");
}

/** Receives webhooks. Nothing in a request is read before its signature is verified. */
@Injectable()
export class Webhooks {
  constructor(
    private readonly database: Database,
    private readonly unattended: Unattended,
    private readonly secrets: SigningSecrets,
    private readonly starts: TriggerStarts,
    private readonly deliveries: Deliveries,
    private readonly firings: Firings,
  ) {}

  async receive(id: string, request: SignedRequest): Promise<Answer> {
    const seen = await this.database.unscoped(Trigger).findOneBy({ id });
    if (!seen?.secret_id || seen.kind === 'cron') throw notFound('webhook');
    const secret = await this.secrets.read({ account_id: seen.account_id, secret_id: seen.secret_id });
    const delivery = await this.open(seen, SENDERS[seen.kind], request, secret);

    const firing = await this.starts.fire(seen, async (trigger, start) => {
      const { webhook, secret_id } = trigger;
      if (!webhook || secret_id !== seen.secret_id) throw unauthenticated('The secret has just been replaced.');
      let firing = await this.deliveries.duplicateOf(id, delivery);
      if (!firing) {
        firing = await this.act({ ...trigger, ...webhook }, delivery, start);
        await this.deliveries.remember(id, delivery, firing.execution_id);
      }
      await this.firings.record(trigger, { ...firing, event: delivery.event, delivery_id: delivery.id });
      return firing;
    });
    return answerTo(firing, delivery);
  }

  private async act(trigger: Trigger & WebhookOptions, delivery: Delivery, start: Start): Promise<Handled> {
    const { id, enabled, events, max_per_hour } = trigger;
    if (delivery.handshake) return { outcome: 'ignored', reason: delivery.handshake };
    if (!enabled) return { outcome: 'ignored', reason: 'The trigger is switched off.' };
    if (!isWanted(events, delivery.event)) return { outcome: 'ignored', reason: 'The trigger is not for this event.' };
    const seconds = await this.deliveries.secondsUntilNextStart(id, max_per_hour);
    if (seconds !== undefined)
      return {
        seconds,
        outcome: 'rate_limited',
        reason: `The trigger has reached its limit of ${max_per_hour} starts an hour.`,
      };
    return start(quoted(delivery));
  }

  private async open(trigger: Trigger, sender: Sender, request: SignedRequest, secret: string): Promise<Delivery> {
    try {
      sender.verify(request, secret, new Date());
      return sender.read(request);
    } catch (error) {
      if (error instanceof RetinueError) await this.noteRejection(trigger, error.message);
      throw error;
    }
  }

  /** Anyone can cause one, so each reason is written once a minute, and a flood takes no lock. */
  private async noteRejection(trigger: Trigger, reason: string): Promise<void> {
    const firing = { outcome: 'rejected', reason } as const;
    if (await this.firings.hasRecent(trigger.id, firing)) return;
    await this.unattended.exclusively(TRIGGERS, trigger, async () => {
      const remains = await this.database.unscoped(Trigger).existsBy({ id: trigger.id });
      if (remains && !(await this.firings.hasRecent(trigger.id, firing))) await this.firings.record(trigger, firing);
    });
  }
}
