import { api } from '#lib/contracts';
import { useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Time } from '../ui/time.js';

/** When, and by whom if that is a person whose name the user may read. */
export function Made({ created_at, created_by }: { created_at: string; created_by: string | null }) {
  const isMine = created_by === useUser().id;
  const users = useAll(api.users.list, {}, { enabled: !isMine && created_by !== null });
  const maker = isMine ? 'you' : users.data?.find(({ id }) => id === created_by)?.name;
  return (
    <>
      <Time at={created_at} />
      {maker && ` by ${maker}`}
    </>
  );
}
