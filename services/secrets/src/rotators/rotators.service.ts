import { conflict, type Input, notFound, RetinueError, type rotators } from '#lib/contracts';
import { given } from '#lib/database';
import { Audit } from '#lib/service';
import { Injectable } from '@nestjs/common';
import type { Named } from '../vault/secret-access.service.js';
import type { Actor } from '../vault/write-rules.js';
import { Outcomes } from './outcomes.service.js';
import { RotationStore } from './rotations.store.js';
import { RotatorAccess } from './rotator-access.service.js';
import type { LiveRotator, Rotation } from './rotator.js';
import { RotatorStore } from './rotators.store.js';
import { RotatorWorker } from './rotators.worker.js';
import { graceEnd, interference, timesOf, viewOf } from './rules.js';

type Operations = typeof rotators;

const isRunning = ({ status }: Rotation): boolean => status === 'running';

function withinGrace(until: Date): RetinueError {
  const sentence =
    `Clients may use the previous credential until ${until.toISOString()}, and another rotation would end it. ` +
    'Wait until then, or give force.';
  return new RetinueError('CONFLICT', sentence, { reason: 'grace', until: until.toISOString() });
}

/** Reads and steers a rotator that is there. */
@Injectable()
export class Rotators {
  constructor(
    private readonly access: RotatorAccess,
    private readonly rotators: RotatorStore,
    private readonly rotations: RotationStore,
    private readonly outcomes: Outcomes,
    private readonly worker: RotatorWorker,
    private readonly audit: Audit,
  ) {}

  async get(actor: Actor, named: Named): Promise<LiveRotator> {
    return this.access.rotatorOf(await this.access.secret(actor, named, 'read'));
  }

  async view<Row extends LiveRotator>(rotator: Row) {
    return viewOf(rotator, (await this.rotations.latest([rotator.id])).get(rotator.id));
  }

  async history(actor: Actor, named: Named): Promise<Rotation[]> {
    return this.rotations.all((await this.get(actor, named)).id);
  }

  async rotation(actor: Actor, input: Input<Operations['rotation']>): Promise<Rotation> {
    const rotation = (await this.history(actor, input)).find(({ id }) => id === input.id);
    if (!rotation) throw notFound('rotation');
    return rotation;
  }

  async update(actor: Actor, input: Input<Operations['update']>): Promise<LiveRotator> {
    const { paused, interval_seconds, grace_seconds } = input;
    const updated = await this.access.edit(actor, input, async (secret) => {
      const rotator = await this.access.rotatorOf(secret);
      const changes = {
        ...timesOf(rotator, { ...rotator, ...given({ interval_seconds, grace_seconds }) }),
        ...(paused !== undefined && { paused, requested: false }),
        updated_at: rotator.now,
      };
      // A step that waits for the grace period works out its time again.
      if (grace_seconds !== undefined)
        for (const rotation of await this.rotations.open(rotator.id))
          if (rotation.attempts === 0) await this.rotations.save(rotation, {});
      const saved = await this.rotators.save(rotator, changes);
      await this.audit.confirm(saved);
      return saved;
    });
    this.worker.wake();
    return updated;
  }

  async rotate(actor: Actor, { force, ...named }: Input<Operations['rotate']>): Promise<Rotation> {
    const userId = actor.principal.user_id;
    const started = await this.access.edit(actor, named, async (secret) => {
      const rotator = await this.access.rotatorOf(secret);
      if (rotator.secret.deleted)
        throw conflict("The secret's current version is deleted. Undelete it, or store a value.");
      const until = graceEnd(rotator);
      if (until && !force) throw withinGrace(until);

      let isJoined = false;
      for (const rotation of await this.rotations.open(rotator.id)) {
        const note = isRunning(rotation) && interference({ rotator, rotation });
        const takenOver = rotation.trigger === 'change' ? ({ trigger: 'manual', requested_by: userId } as const) : {};
        if (note) await this.outcomes.abandoned({ rotator, rotation }, note);
        else await this.rotations.save(rotation, takenOver);
        isJoined ||= isRunning(rotation) && !note;
      }
      if (!isJoined) await this.rotations.start(rotator, 'manual', userId);
      const seen_version = rotator.secret.version;
      await this.rotators.save(rotator, { requested: true, seen_version, ...(force && { switched_at: null }) });
      const rotation = (await this.rotations.open(rotator.id)).find(isRunning) as Rotation;
      await this.audit.confirm(rotation);
      return rotation;
    });
    this.worker.wake();
    return started;
  }
}
