import { migration } from '#lib/database';

export const botLinks = migration(
  'BotLinks',
  '2026-12-20T10:35Z',
  `ALTER TABLE chat_links
     ALTER channel_id DROP NOT NULL,
     ADD extension text,
     ADD bot_key text,
     ADD bot_name text,
     ADD CHECK ((channel_id IS NULL) = (extension IS NOT NULL AND bot_key IS NOT NULL));
   CREATE UNIQUE INDEX chat_links_bot_sender ON chat_links (account_id, extension, bot_key, platform, workspace, sender_id);

   ALTER TABLE chat_tokens ALTER channel DROP NOT NULL`,
);
