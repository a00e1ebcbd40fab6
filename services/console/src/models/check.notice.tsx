import type { Answer } from '#lib/client';
import type { api } from '#lib/contracts';
import { CircleAlert, CircleCheck } from 'lucide-react';
import { count } from '../ui/format.js';
import { Notice } from '../ui/notice.js';

export type Check = Answer<typeof api.providers.test>;

export function CheckNotice({ check }: { check: Check | undefined }) {
  if (!check) return null;
  return check.ok ? (
    <Notice tone="good" icon={CircleCheck} role="status" title="The connection works.">
      The provider lists {count(check.models.length, 'model')}.
    </Notice>
  ) : (
    <Notice tone="bad" icon={CircleAlert} role="alert" title="The test failed.">
      {check.error}
    </Notice>
  );
}
