import type { Feature } from '#lib/service';
import { Module } from '@nestjs/common';
import { MailModule } from '../mail/mail.module.js';
import { SignInsModule } from '../sign-ins/sign-ins.module.js';
import { DirectoryHandlers } from './directory.handlers.js';
import { NoticeConsumer } from './notice.consumer.js';

@Module({ imports: [MailModule, SignInsModule], controllers: [DirectoryHandlers, NoticeConsumer] })
class DirectoryModule {}

/** How an extension names an account's people and reaches them, without learning their addresses. */
export const directory: Feature = { modules: [DirectoryModule] };
