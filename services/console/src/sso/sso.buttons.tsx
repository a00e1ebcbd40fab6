import { api } from '#lib/contracts';
import { useMutation, useQuery } from '@tanstack/react-query';
import { KeyRound } from 'lucide-react';
import { client } from '../api/client.js';
import { keyOf } from '../api/operations.js';
import { Button, LinkButton } from '../ui/button.js';
import { ErrorNotice } from '../ui/notice.js';
import { leaveFor } from './trip.js';

/** A button for each of the first account's connections, and a way to name any other. */
export function SsoButtons({ from }: { from?: string }) {
  const offered = useQuery({ queryKey: keyOf(api.sso.offered), queryFn: () => client.sso.offered() });
  const leave = useMutation({ mutationFn: (connection: string) => leaveFor({ connection, from }) });
  return (
    <div className="mt-5 space-y-2 border-t pt-5">
      {offered.data?.connections.map(({ slug, name }) => (
        <Button
          key={slug}
          busy={leave.isPending && leave.variables === slug}
          onClick={() => leave.mutate(slug)}
          className="min-h-9 w-full"
        >
          <span className="truncate">Continue with {name}</span>
        </Button>
      ))}
      <LinkButton to="/sso" state={{ from }} icon={KeyRound} className="min-h-9 w-full">
        Sign in with SSO
      </LinkButton>
      <ErrorNotice error={leave.error} />
    </div>
  );
}
