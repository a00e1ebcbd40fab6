import { Module } from '@nestjs/common';
import { Extensions } from './extensions.service.js';
import { ServicesHandlers } from './services.handlers.js';
import { Services } from './services.service.js';

@Module({ controllers: [ServicesHandlers], providers: [Services, Extensions], exports: [Services] })
export class ServicesModule {}
