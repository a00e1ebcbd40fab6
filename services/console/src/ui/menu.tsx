import * as Dropdown from '@radix-ui/react-dropdown-menu';
import { Ellipsis, type LucideIcon } from 'lucide-react';
import { useRef } from 'react';
import { Button } from './button.js';

export interface MenuItem {
  label: string;
  icon?: LucideIcon;
  danger?: boolean;
  onSelect(): void;
}

/** An item that the user may not use is given as `false`. With none left there is no menu. */
export function Menu({ label, items }: { label: string; items: (MenuItem | false | null | undefined)[] }) {
  const trigger = useRef<HTMLButtonElement>(null);
  const chosen = useRef<MenuItem>(undefined);
  const offered = items.flatMap((item) => item || []);
  if (offered.length === 0) return null;

  // It acts once the focus is back on the button, so that a dialog which it opens returns the focus there.
  function onClosed(event: Event): void {
    if (!chosen.current) return;
    event.preventDefault();
    trigger.current?.focus();
    chosen.current.onSelect();
    chosen.current = undefined;
  }

  // A modal menu would lock the page's scrolling with a `<style>` element, which the content security policy refuses.
  return (
    <Dropdown.Root modal={false}>
      <Dropdown.Trigger asChild>
        <Button ref={trigger} variant="quiet" icon={Ellipsis} aria-label={label} />
      </Dropdown.Trigger>
      <Dropdown.Content
        align="end"
        sideOffset={4}
        collisionPadding={8}
        onCloseAutoFocus={onClosed}
        className="z-30 min-w-44 rounded-lg border bg-surface p-1 text-left text-sm font-normal shadow-lg outline-none"
      >
        {offered.map((item) => (
          <Dropdown.Item
            key={item.label}
            onSelect={() => (chosen.current = item)}
            className={`flex h-9 cursor-pointer items-center gap-2 rounded-md px-2 whitespace-nowrap outline-none data-highlighted:bg-sunken sm:h-8 ${item.danger ? 'text-bad' : 'text-ink'}`}
          >
            {item.icon && <item.icon className={item.danger ? '' : 'text-muted'} />}
            {item.label}
          </Dropdown.Item>
        ))}
      </Dropdown.Content>
    </Dropdown.Root>
  );
}
