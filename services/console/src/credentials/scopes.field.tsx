import { useState } from 'react';
import { useUser } from '../api/permissions.js';
import { PermissionGrid } from '../roles/permission-grid.js';
import { Card } from '../ui/card.js';
import { FieldGroup } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { fieldError } from '../ui/values.js';

// In a dialog the grid scrolls by itself, so that the buttons stay in sight.
const SCROLLS = 'relative sm:in-[dialog]:max-h-[50dvh] sm:in-[dialog]:overflow-y-auto';

interface ScopesFieldProps {
  name?: string;
  label?: string;
  hint?: string;
  initial?: string[];
  /** For a credential that must never run the installation. */
  inAccount?: boolean;
}

/** A choice among the permissions that the user holds. */
export function ScopesField({ name = 'scopes', label = 'Scopes', hint, initial = [], inAccount }: ScopesFieldProps) {
  const [scopes, setScopes] = useState(initial);
  const { permissions } = useUser();
  return (
    <FieldGroup name={name} label={label} hint={hint}>
      <div className={SCROLLS}>
        <PermissionGrid
          label={label}
          value={scopes}
          onChange={setScopes}
          within={permissions}
          tiers={inAccount ? ['account'] : undefined}
        />
      </div>
      {scopes.map((scope) => (
        <input key={scope} type="hidden" name={name} value={scope} />
      ))}
    </FieldGroup>
  );
}

export function scopesIn(value: Values, name = 'scopes'): string[] {
  const scopes = value.data.getAll(name) as string[];
  if (scopes.length === 0) throw fieldError(name, 'tick at least one.');
  return scopes;
}

export function ScopesView({ label = 'Scopes', scopes }: { label?: string; scopes: string[] }) {
  return (
    <div className={SCROLLS}>
      <PermissionGrid label={label} value={scopes} readOnly />
    </div>
  );
}

export function ScopesCard({ scopes, note }: { scopes: string[]; note: string }) {
  return (
    <Card title="Scopes" aside={note}>
      <ScopesView scopes={scopes} />
    </Card>
  );
}
