import { Monitor, Moon, Sun } from 'lucide-react';
import { useSyncExternalStore } from 'react';
import { Button } from '../ui/button.js';
import { capitalized } from '../ui/format.js';
import { applyTheme, savedTheme, type Theme, THEMES } from './theme.js';

const ICONS = { system: Monitor, light: Sun, dark: Moon };
const NEXT = { system: 'light', light: 'dark', dark: 'system' } as const;

function subscribe(listener: () => void): () => void {
  const observer = new MutationObserver(listener);
  observer.observe(document.documentElement, { attributeFilter: ['data-theme'] });
  return () => observer.disconnect();
}

const useTheme = (): Theme => useSyncExternalStore(subscribe, savedTheme);

/** Steps through the themes, where there is room for one button. */
export function ThemeButton() {
  const theme = useTheme();
  const next = NEXT[theme];
  return (
    <Button variant="quiet" icon={ICONS[theme]} title={`Use the ${next} theme`} onClick={() => applyTheme(next)} />
  );
}

export function ThemeSwitch() {
  const chosen = useTheme();
  return (
    <div role="group" aria-label="Theme" className="flex w-fit rounded-lg bg-sunken p-0.5">
      {THEMES.map((theme) => {
        const Icon = ICONS[theme];
        return (
          <button
            key={theme}
            type="button"
            aria-pressed={theme === chosen}
            onClick={() => applyTheme(theme)}
            className="flex h-8 items-center gap-1.5 rounded-md px-3 text-sm font-medium text-muted hover:text-ink aria-pressed:bg-surface aria-pressed:text-ink aria-pressed:shadow-xs"
          >
            <Icon className="size-3.5" />
            {capitalized(theme)}
          </button>
        );
      })}
    </div>
  );
}
