import { Button } from '../ui/button.js';
import type { MenuItem } from '../ui/menu.js';

/** A row's menu, laid out for the header of its own page. */
export function ActionButtons({ items }: { items: (MenuItem | false | undefined)[] }) {
  return items
    .flatMap((item) => item || [])
    .map(({ label, icon, danger, onSelect }, place) => (
      // Enable takes the place of Disable, and keeps the focus.
      <Button key={place} icon={icon} variant={danger ? 'danger' : 'secondary'} onClick={onSelect}>
        {label}
      </Button>
    ));
}
