import tailwindcss from '@tailwindcss/vite';
import react from '@vitejs/plugin-react';
import { defaultClientConditions, defineConfig } from 'vite';
import { gzipped } from './gzipped.plugin.js';
import { routesOnly } from './routes-only.plugin.js';

const gateway = process.env.RETINUE_URL;

export default defineConfig({
  plugins: [routesOnly(), react(), tailwindcss(), gzipped()],
  resolve: { conditions: ['retinue-source', ...defaultClientConditions] },
  build: {
    // The content security policy refuses a font in a `data:` address.
    assetsInlineLimit: 0,
    rolldownOptions: {
      output: {
        codeSplitting: {
          groups: [
            // React changes less often than the console, so a browser keeps it across upgrades.
            { name: 'react', test: /node_modules.react(-dom)?[\\/]/ },
          ],
        },
      },
    },
  },
  server: { proxy: gateway ? { '/api': { target: gateway, ws: true } } : undefined },
});
