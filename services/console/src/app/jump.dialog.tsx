import { type KeyboardEvent, useId, useState } from 'react';
import { useNavigate } from 'react-router';
import { Dialog } from '../ui/dialog.js';
import { useMenu } from './pages.js';

const SHOWN = 9;

export default function JumpDialog({ onClose }: { onClose(): void }) {
  const id = useId();
  const navigate = useNavigate();
  const [typed, setTyped] = useState('');
  const [index, setIndex] = useState(0);
  const wanted = typed.toLowerCase().split(/\s+/);
  const isNamed = (label: string): number => Number(wanted.every((word) => label.toLowerCase().includes(word)));
  const found = useMenu()
    .flatMap(({ label: section, icon, entries }) =>
      entries.map(({ path, label }) => ({ path, icon, section, label: entries.length > 1 ? label : section })),
    )
    .filter(({ section, label }) => isNamed(`${section} ${label}`))
    .sort((a, b) => isNamed(b.label) - isNamed(a.label))
    .slice(0, SHOWN);

  function open(path: string): void {
    onClose();
    void navigate(path);
  }
  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && found.length > 0) setIndex((index + step + found.length) % found.length);
    else if (event.key === 'Enter' && found[index]) open(found[index].path);
    else return;
    event.preventDefault();
  }

  return (
    <Dialog title="Go to a page" onClose={onClose}>
      <input
        role="combobox"
        aria-label="Name of a page"
        aria-expanded={found.length > 0}
        aria-controls={id}
        aria-activedescendant={found[index] && `${id}-${index}`}
        placeholder="Roles, invoices, signing keys…"
        value={typed}
        onChange={({ target }) => {
          setTyped(target.value);
          setIndex(0);
        }}
        onKeyDown={onKeyDown}
        className="control"
      />
      <div className="h-81">
        <ul id={id} role="listbox" aria-label="Pages" hidden={found.length === 0}>
          {found.map(({ path, label, section, icon: Icon }, at) => (
            <li
              key={path}
              id={`${id}-${at}`}
              role="option"
              aria-selected={at === index}
              onClick={() => open(path)}
              onPointerMove={() => setIndex(at)}
              className="flex h-9 cursor-pointer items-center gap-2.5 rounded-lg px-2.5 text-sm aria-selected:bg-sunken"
            >
              <Icon className="text-muted" />
              <span className="flex-1 font-medium">{label}</span>
              {section !== label && <span className="text-muted">{section}</span>}
            </li>
          ))}
        </ul>
        {found.length === 0 && <p className="py-8 text-center text-sm text-muted">No page has such a name.</p>}
      </div>
    </Dialog>
  );
}
