import { migration } from '#lib/database';

export const extensionTools = migration(
  'ExtensionTools',
  '2026-12-20T10:20Z',
  `-- Every tool that an extension has ever announced. An agent's lists may go on naming one while it is off.
   CREATE TABLE extension_tools (
     extension text NOT NULL,
     name text NOT NULL,
     PRIMARY KEY (extension, name)
   )`,
);
