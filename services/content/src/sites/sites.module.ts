import { Module } from '@nestjs/common';
import { SitesHandlers } from './sites.handlers.js';
import { Sites } from './sites.js';

@Module({ controllers: [SitesHandlers], providers: [Sites], exports: [Sites] })
export class SitesModule {}
