import type { DomainRule } from '#lib/contracts';
import { Plus, X } from 'lucide-react';
import { Button } from '../ui/button.js';
import { Checkbox, FieldGroup } from '../ui/fields.js';
import type { Values } from '../ui/form.js';
import { useRows } from '../ui/pairs.js';

const BLANK: DomainRule = { domain: '', bare: true, subdomains: true, wildcards: false };
const SWITCHES = [
  ['bare', 'Itself'],
  ['subdomains', 'Names under it'],
  ['wildcards', 'Wildcards'],
] as const;

/** Read it with `domainsIn`. */
export function DomainsField({ initial = [BLANK] }: { initial?: DomainRule[] }) {
  const { rows, add, remove } = useRows(initial);
  return (
    <FieldGroup name="allowed_domains" label="Domains">
      {rows.map(({ id, row: rule, isNew }, index) => (
        <div
          key={id}
          role="group"
          aria-label={`Rule ${index + 1}`}
          className="grid grid-cols-[1fr_auto] items-center gap-x-3 gap-y-1 sm:grid-cols-[1fr_auto_auto]"
        >
          <input type="hidden" name="rule" value={id} />
          <input
            name={`domain:${id}`}
            aria-label={`Domain ${index + 1}`}
            placeholder="svc.internal"
            defaultValue={rule.domain}
            autoFocus={isNew}
            spellCheck={false}
            autoCapitalize="off"
            autoComplete="off"
            className="control font-mono sm:text-sm"
          />
          <div className="flex flex-wrap gap-x-4 max-sm:order-last max-sm:col-span-2">
            {SWITCHES.map(([name, label]) => (
              <Checkbox key={name} name={`${name}:${id}`} label={label} defaultChecked={rule[name]} />
            ))}
          </div>
          <Button variant="quiet" icon={X} title={`Remove domain ${index + 1}`} onClick={() => remove(id)} />
        </div>
      ))}
      <Button icon={Plus} onClick={() => add(BLANK)}>
        Add domain
      </Button>
    </FieldGroup>
  );
}

export function domainsIn(value: Values): DomainRule[] {
  const rules = (value.data.getAll('rule') as string[]).map((id) => ({
    domain: value(`domain:${id}`).trim(),
    bare: value.data.has(`bare:${id}`),
    subdomains: value.data.has(`subdomains:${id}`),
    wildcards: value.data.has(`wildcards:${id}`),
  }));
  return rules.filter(({ domain }) => domain);
}
