import type { Operation } from '#lib/contracts';
import { Database } from '#lib/database';
import { Egress } from '#lib/egress';
import { Consumes, Outbox } from '#lib/events';
import { Broker, Rpc } from '#lib/messaging';
import { Background, type SettingsClass } from '#lib/runtime';
import { ExtensionSettings, Handles, Idempotency } from '#lib/service';
import type { DescMessage } from '@bufbuild/protobuf';
import { Controller, Module, type Type } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { OutboundSettings } from './outbound.settings.js';

/** What a running extension has. */
export interface Parts {
  database: Database;
  broker: Broker;
  rpc: Rpc;
  outbox: Outbox;
  background: Background;
  idempotency: Idempotency;
  egress: Egress;
  settings: object;
}

type Method = (argument: never) => unknown;

/** Puts plain functions where the framework looks for the methods of a controller. */
export class Wiring {
  private running?: Parts;
  private readonly methods: [Method, (target: object, key: string, descriptor: PropertyDescriptor) => void][] = [];
  private readonly starters: ((parts: Parts) => void)[] = [];

  get parts(): Parts {
    if (!this.running) throw new Error('The extension has not started yet. Do this in a handler, or in "every".');
    return this.running;
  }

  handle(operation: Operation, handler: Method): void {
    this.methods.push([handler, Handles(operation)]);
  }

  consume(event: DescMessage, consumer: Method): void {
    this.methods.push([consumer, Consumes(event)]);
  }

  onStart(starter: (parts: Parts) => void): void {
    this.starters.push(starter);
  }

  module(OwnSettings: SettingsClass<object>): Type {
    const connect = (parts: Parts) => (this.running = parts);
    const start = () => this.starters.forEach((starter) => starter(this.parts));
    const stop = () => this.running?.egress.close();

    @Controller()
    class Handlers {
      constructor(modules: ModuleRef) {
        this.get = (token) => modules.get(token, { strict: false });
      }

      private readonly get: <Part>(token: Type<Part>) => Part;

      onModuleInit(): void {
        const { get } = this;
        connect({
          database: get(Database as unknown as Type<Database>),
          broker: get(Broker as unknown as Type<Broker>),
          rpc: get(Rpc),
          outbox: get(Outbox),
          background: get(Background),
          idempotency: get(Idempotency),
          egress: new Egress(get(OutboundSettings).RETINUE_EGRESS_ALLOW),
          settings: Object.assign({}, get(ExtensionSettings), get(OwnSettings)),
        });
      }

      onApplicationBootstrap = start;
      onApplicationShutdown = stop;
    }

    for (const [index, [method, decorate]] of this.methods.entries()) {
      // A function of its own for each, since the framework keeps its notes on the function.
      const descriptor = { value: async (argument: never) => await method(argument) };
      Object.defineProperty(Handlers.prototype, `method${index}`, descriptor);
      decorate(Handlers.prototype, `method${index}`, descriptor);
    }

    @Module({ controllers: [Handlers] })
    class ExtensionModule {}
    return ExtensionModule;
  }
}
