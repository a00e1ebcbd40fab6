import { api, type OauthRequest } from '#lib/contracts';
import { useMutation, useQuery } from '@tanstack/react-query';
import { TriangleAlert } from 'lucide-react';
import { useEffect, useRef } from 'react';
import { useParams } from 'react-router';
import { client, signOut } from '../api/client.js';
import { keyOf } from '../api/operations.js';
import { useUser } from '../api/permissions.js';
import { SignedIn } from '../auth/signed-in.js';
import { Button } from '../ui/button.js';
import { Logo } from '../ui/logo.js';
import { ErrorNotice, Notice } from '../ui/notice.js';
import { useTitle } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { ScopeList } from './scope.list.js';

const HEADING = 'text-xl font-semibold tracking-tight wrap-anywhere';

function destinationOf(redirectUri: string): string {
  const { protocol, host } = new URL(redirectUri);
  return protocol === 'https:' ? host : 'an app on this device';
}

function Question({ id, request, signOut }: { id: string; request: OauthRequest; signOut: () => void }) {
  const { app, scopes, needs_sign_in } = request;
  const decide = useMutation({
    mutationFn: (decision: 'allow' | 'deny') => client.oauthRequests[decision]({ id }),
    onSuccess: ({ continue_at }) => location.replace(continue_at),
  });
  const { mutate, isPending, isSuccess, variables } = decide;
  const answer = (decision: 'allow' | 'deny') => isPending || mutate(decision);
  const goesStraightOn = request.allowed_before && !needs_sign_in;
  const hasGone = useRef(false);
  useEffect(() => {
    if (goesStraightOn && !hasGone.current) mutate('allow');
    hasGone.current ||= goesStraightOn;
  }, [goesStraightOn, mutate]);

  if (isSuccess || (goesStraightOn && !decide.error)) return <h1 className={HEADING}>Returning to {app.name}</h1>;
  return (
    <>
      <h1 className={HEADING}>Allow {app.name} to use Retinue as you?</h1>
      {app.self_registered && (
        <Notice tone="warn" icon={TriangleAlert}>
          This app registered itself, and chose its own name. Allow it only if you have just asked it to connect.
        </Notice>
      )}
      <ScopeList scopes={scopes} />
      <p className="text-sm text-muted wrap-anywhere">
        You will return to <strong className="font-semibold text-ink">{destinationOf(request.redirect_uri)}</strong>.{' '}
        {request.lasting && 'It keeps this access until you take it back, under Allowed apps.'}
      </p>
      {needs_sign_in && <p className="text-sm">The app asks that you sign in again first.</p>}
      <ErrorNotice error={decide.error} />
      <div className="grid grid-cols-2 gap-2">
        <Button className="min-h-9" busy={isPending && variables === 'deny'} onClick={() => answer('deny')}>
          Deny
        </Button>
        <Button
          variant="primary"
          className="min-h-9"
          busy={isPending && variables === 'allow'}
          onClick={needs_sign_in ? signOut : () => answer('allow')}
        >
          {needs_sign_in ? 'Sign in again' : 'Allow'}
        </Button>
      </div>
    </>
  );
}

function AllowApp() {
  useTitle('Allow an app');
  const { id = '' } = useParams();
  const { email } = useUser();
  const request = useQuery({
    queryKey: keyOf(api.oauthRequests.get, { id }),
    queryFn: () => client.oauthRequests.get({ id }),
    refetchOnWindowFocus: false,
    gcTime: 0,
  });
  const leave = useMutation({ mutationFn: signOut });
  return (
    <main className="mx-auto grid min-h-dvh max-w-112 grid-cols-1 content-center gap-6 px-4 pt-8 pb-24">
      <div className="justify-self-center">
        <Logo />
      </div>
      <section className="space-y-4 rounded-2xl border bg-surface p-6 shadow-sm sm:p-8">
        <Loaded query={request}>{(data) => <Question id={id} request={data} signOut={() => leave.mutate()} />}</Loaded>
        <ErrorNotice error={leave.error} />
      </section>
      <p className="text-center text-sm text-muted wrap-anywhere">
        Signed in as {email}.{' '}
        <button type="button" className="link" onClick={() => leave.mutate()}>
          Sign in as somebody else
        </button>
      </p>
    </main>
  );
}

/** It sits behind the console's own sign-in, so passwords, second factors and SSO all apply. */
export default function AllowAppPage() {
  return (
    <SignedIn>
      <AllowApp />
    </SignedIn>
  );
}
