import type { Feature } from '#lib/service';
import { botLinks } from '../migrations/bot-links.migration.js';
import { chatLinkTables } from '../migrations/chat-links.migration.js';
import { ChatLink } from './chat-link.entity.js';
import { ChatLinksModule } from './chat-links.module.js';
import { LINKED_ALREADY } from './chat-links.service.js';

export const chatLinks: Feature = {
  modules: [ChatLinksModule],
  entities: [ChatLink],
  migrations: [chatLinkTables, botLinks],
  conflicts: { chat_links_sender: LINKED_ALREADY, chat_links_bot_sender: LINKED_ALREADY },
};
