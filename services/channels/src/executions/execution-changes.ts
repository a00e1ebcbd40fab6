import { Consumes } from '#lib/events';
import { type ExecutionChanged, ExecutionChangedSchema } from '#lib/protocol';
import { Controller, Injectable, Module } from '@nestjs/common';

type Listener = (event: ExecutionChanged) => Promise<void>;

/** A service has one consumer for each event, and several features want this one. */
@Injectable()
export class ExecutionChanges {
  private readonly listeners: Listener[] = [];

  /**
   * Call it in a constructor. All listeners run in the consumer's one transaction, so they only write to the database,
   * and if one throws, all get the event again.
   */
  listen(listener: Listener): void {
    this.listeners.push(listener);
  }

  async tell(event: ExecutionChanged): Promise<void> {
    for (const listener of this.listeners) await listener(event);
  }
}

@Controller()
class ExecutionChangesConsumer {
  constructor(private readonly changes: ExecutionChanges) {}

  @Consumes(ExecutionChangedSchema)
  take(event: ExecutionChanged): Promise<void> {
    return this.changes.tell(event);
  }
}

@Module({ controllers: [ExecutionChangesConsumer], providers: [ExecutionChanges], exports: [ExecutionChanges] })
export class ExecutionChangesModule {}
