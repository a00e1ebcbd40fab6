import { api } from '#lib/contracts';
import { useUser } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { words } from '../ui/format.js';
import { Time } from '../ui/time.js';

const KINDS: Partial<Record<string, string>> = { api_key: 'API key', oauth_token: 'OAuth token' };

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

/** The token or key behind a key, by name if the user may see it. */
export function MadeWith({ credential_kind, credential_id }: { credential_kind: string; credential_id: string }) {
  const known = [...(useAll(api.tokens.list, {}).data ?? []), ...(useAll(api.apiKeys.list, {}).data ?? [])];
  const name = known.find(({ id }) => id === credential_id)?.name ?? credential_id;
  return `${KINDS[credential_kind] ?? words(credential_kind)} “${name}”. It shrinks and stops with that.`;
}
