import { Module } from '@nestjs/common';
import { ServicesHandlers } from './services.handlers.js';
import { Services } from './services.service.js';

@Module({ controllers: [ServicesHandlers], providers: [Services], exports: [Services] })
export class ServicesModule {}
