import { Module } from '@nestjs/common';
import { AuthorityModule } from '../authority/authority.module.js';
import { SignInsModule } from '../sign-ins/sign-ins.module.js';
import { TokensModule } from '../tokens/tokens.module.js';
import { VerificationModule } from '../verification/verification.module.js';
import { BotLinksHandlers } from './bot-links.handlers.js';
import { ChatLinksHandlers } from './chat-links.handlers.js';
import { ChatLinks } from './chat-links.service.js';
import { ChatTokens } from './chat-tokens.service.js';

@Module({
  imports: [AuthorityModule, SignInsModule, TokensModule, VerificationModule],
  controllers: [ChatLinksHandlers, BotLinksHandlers],
  providers: [ChatLinks, ChatTokens],
})
export class ChatLinksModule {}
