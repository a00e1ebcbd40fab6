import { api } from '#lib/contracts';
import type { PageRoute } from '../app/pages.js';

export const routes: PageRoute[] = [
  {
    path: '/tools/mcp-servers',
    section: 'tools',
    needs: api.mcpServers.list,
    load: () => import('./servers.page.js'),
    menu: { label: 'MCP servers', order: 20 },
  },
  {
    path: '/tools/mcp-servers/:id',
    section: 'tools',
    needs: api.mcpServers.get,
    load: () => import('./server.page.js'),
  },
  {
    path: '/system/mcp-commands',
    section: 'system',
    needs: api.mcpCommands.list,
    load: () => import('./commands.page.js'),
    menu: { label: 'MCP commands', order: 50 },
  },
];
