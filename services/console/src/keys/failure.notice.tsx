import { CircleAlert } from 'lucide-react';
import { When } from '../secrets/when.js';
import { count } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import type { Version } from './key.js';
import { useKeyName } from './key.parts.js';

export function FailureNotice({ version }: { version: Version }) {
  const name = useKeyName(version);
  if (!version.failure) return null;
  const { count: failures, error, retry_at } = version.failure;
  return (
    <Notice tone="bad" icon={CircleAlert} title={`${name}: the rotation has failed ${count(failures, 'time')}.`}>
      {error} Next attempt: <When at={retry_at} />.
    </Notice>
  );
}
