import { api } from '#lib/contracts';
import { TriangleAlert } from 'lucide-react';
import { useRead } from '../api/reads.js';
import { Copyable } from '../ui/copy.js';
import { Notice } from '../ui/notice.js';

export const usePublicUrl = (): string | undefined => useRead(api.auth.options, {}).data?.public_url;

export function PublicUrlNotice({ feature }: { feature: string }) {
  const { data } = useRead(api.auth.options, {});
  if (!data || data.public_url) return null;
  return (
    <Notice tone="warn" icon={TriangleAlert} title={`${feature} needs a public address.`}>
      Ask the operator to set <code>RETINUE_PUBLIC_URL</code>.
    </Notice>
  );
}

/** Values to paste into another system's settings, by what it calls them. */
export function Addresses({ values }: { values: Record<string, string> }) {
  return Object.entries(values).map(([label, value]) => (
    <div key={label}>
      <p className="mb-1.5 text-sm font-medium">{label}</p>
      <Copyable label={label} value={value} />
    </div>
  ));
}

export function Lines({ lines }: { lines: string[] }) {
  return lines.map((line) => (
    <span key={line} className="block">
      {line}
    </span>
  ));
}
