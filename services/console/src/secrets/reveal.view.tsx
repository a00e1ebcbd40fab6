import { api, type Secret } from '#lib/contracts';
import { Eye, EyeOff } from 'lucide-react';
import { useEffect } from 'react';
import { useAct } from '../api/actions.js';
import { Button } from '../ui/button.js';
import { Copyable } from '../ui/copy.js';
import { None } from '../ui/facts.js';
import { ErrorNotice } from '../ui/notice.js';
import { pairsOf } from './pairs.js';
import { named } from './places.js';

const SHOWN_MS = 120_000;

function Value({ value, format }: { value: string; format?: string }) {
  if (value === '') return <None>The value is empty.</None>;
  const pairs = format === 'json' ? pairsOf(value) : undefined;
  if (!pairs) return <Copyable label="Value" value={value} />;
  return pairs.map(([field, text]) => (
    <div key={field}>
      <p className="mb-1 text-sm font-medium wrap-anywhere">{field}</p>
      <Copyable label={field} value={text} />
    </div>
  ));
}

/** One version's value. It is fetched on request, kept nowhere else, and dropped soon, or when the page or its tab is left. */
export function Reveal({ secret, version }: { secret: Secret; version: number }) {
  const { data, error, isPending, mutate, reset } = useAct(api.secrets.reveal, { inForm: true });
  useEffect(() => {
    document.addEventListener('visibilitychange', reset);
    return () => document.removeEventListener('visibilitychange', reset);
  }, [reset]);
  useEffect(() => {
    if (!data) return;
    const timer = setTimeout(reset, SHOWN_MS);
    return () => clearTimeout(timer);
  }, [data, reset]);
  return (
    <div className="space-y-3">
      <ErrorNotice error={error} />
      {data ? (
        <Value {...data} />
      ) : (
        <p
          aria-hidden
          className="truncate rounded-lg bg-sunken px-3 py-2 text-xs leading-5 tracking-widest text-muted select-none"
        >
          ••••••••••••••••••••••••
        </p>
      )}
      <div className="flex items-center justify-between gap-3">
        <p className="text-sm text-muted">
          {data
            ? 'This read was recorded. It is hidden in two minutes, or when you leave.'
            : 'Each read is recorded, with your name and address.'}
        </p>
        <Button
          icon={data ? EyeOff : Eye}
          busy={isPending}
          onClick={() => (data ? reset() : mutate({ ...named(secret), version }))}
        >
          {data ? 'Hide' : 'Reveal'}
        </Button>
      </div>
    </div>
  );
}
