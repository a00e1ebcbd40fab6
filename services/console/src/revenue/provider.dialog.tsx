import { api, type ProviderSetup } from '#lib/contracts';
import { useRead } from '../api/reads.js';
import { providerName } from '../billing/providers.js';
import { useSubmit } from '../billing/use-submit.js';
import { Copyable } from '../ui/copy.js';
import { Checkbox, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import type { Values } from '../ui/form.js';
import { words } from '../ui/format.js';

type Setting = ProviderSetup['fields'][number];

const LABELS: Record<string, string> = { api_base: 'API address', api_key: 'API key', redirect_uri: 'Redirect URI' };

/** Where providers reach this installation, which need not be where the operator's browser does. */
export const usePublicUrl = (): string =>
  (useRead(api.auth.options, {}).data?.public_url ?? location.origin).replace(/\/$/, '');

export const labelOf = ({ name }: Setting): string => LABELS[name] ?? words(name);

export const textOf = ({ value }: Setting): string =>
  typeof value === 'string' ? value : value === null ? '' : JSON.stringify(value);

/** What to send for a setting: nothing if it stays, and null to remove it. */
function changeOf(field: Setting, value: Values): string | null | undefined {
  const typed = value(`settings.${field.name}`).trim();
  if (field.source === 'environment') return undefined;
  if (field.secret) return typed || (value.data.has(`remove.${field.name}`) ? null : undefined);
  return typed === textOf(field) ? undefined : typed || null;
}

function hintOf({ name, description, source }: Setting, publicUrl: string): string | null {
  if (source === 'environment') return 'It is set in billing’s environment, and can be changed only there.';
  if (name !== 'redirect_uri') return description;
  return `For patrons to link themselves, give ${publicUrl}/billing/patreon here and at Patreon.`;
}

export function ProviderDialog({ setup, onClose }: { setup: ProviderSetup; onClose(): void }) {
  const name = providerName(setup.name);
  const publicUrl = usePublicUrl();
  const form = useSubmit(
    api.paymentProviders.update,
    (value) => ({
      provider: setup.name,
      settings: Object.fromEntries(
        setup.fields.flatMap((field) => {
          const change = changeOf(field, value);
          return change === undefined ? [] : [[field.name, change] as const];
        }),
      ),
    }),
    { also: [api.checkout.providers, api.patreon.status], done: `${name} is saved.`, onSuccess: onClose },
  );
  return (
    <FormDialog
      title={setup.configured ? `Edit ${name}` : `Set up ${name}`}
      description="Keys are kept in the secrets service, and are never shown again."
      submit="Save"
      onClose={onClose}
      {...form}
    >
      {setup.fields.map((field) => {
        const isKept = field.secret && field.source !== null;
        return (
          <div key={field.name} className="space-y-1">
            <TextField
              name={`settings.${field.name}`}
              label={labelOf(field)}
              mono
              required={false}
              type={field.secret ? 'password' : 'text'}
              autoComplete={field.secret ? 'new-password' : 'off'}
              disabled={field.source === 'environment'}
              placeholder={isKept ? 'Unchanged' : undefined}
              defaultValue={textOf(field)}
              hint={hintOf(field, publicUrl)}
            />
            {isKept && field.source === 'stored' && (
              <Checkbox
                name={`remove.${field.name}`}
                label={
                  <span className="font-normal text-muted">
                    Remove the stored {labelOf(field).replace(/^[A-Z][a-z]/, (start) => start.toLowerCase())}
                  </span>
                }
              />
            )}
          </div>
        );
      })}
      <div>
        <p className="mb-1.5 text-sm font-medium">Have {name} send its webhooks to</p>
        <Copyable label="Webhook address" value={publicUrl + setup.webhook_path} />
      </div>
    </FormDialog>
  );
}
