import { Module } from '@nestjs/common';
import { Extensions } from './extensions.js';

@Module({ providers: [Extensions], exports: [Extensions] })
export class ExtensionsModule {}
