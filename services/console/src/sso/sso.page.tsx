import { SSO_REFUSALS, type SsoRefusalCode } from '#lib/contracts';
import { useMutation } from '@tanstack/react-query';
import { useEffect, useRef, useState } from 'react';
import { Navigate, useLocation, useNavigate } from 'react-router';
import { client, session } from '../api/client.js';
import { asksForCode, CodeForm } from '../auth/code.form.js';
import { LinkFrame } from '../links/link.frame.js';
import { ErrorNotice } from '../ui/notice.js';
import { StartForm } from './start.form.js';
import { lastTrip } from './trip.js';

/** Anyone can write a link to this page, so only our own sentences are shown. */
const refusalNamed = (code: string): Error =>
  new Error(SSO_REFUSALS[Object.hasOwn(SSO_REFUSALS, code) ? (code as SsoRefusalCode) : 'expired']);

/** Where a single sign-on begins, and where the provider's answer lands. */
export default function SsoPage() {
  const { hash, search, ...location } = useLocation();
  const [landed] = useState(() => new URLSearchParams(hash.slice(1)));
  if (landed.has('sso_code') || landed.has('error')) return <Landing landed={landed} />;
  const connection = new URLSearchParams(search).get('connection') ?? lastTrip()?.connection;
  return (
    <LinkFrame title="Sign in with SSO" lead="Your organisation's identity provider will sign you in.">
      <StartForm trip={{ connection, from: (location.state as { from?: string } | null)?.from }} action="Continue" />
    </LinkFrame>
  );
}

function Landing({ landed }: { landed: URLSearchParams }) {
  const navigate = useNavigate();
  const [trip] = useState(lastTrip);
  const [isVerified, setVerified] = useState(false);
  const presented = { sso_code: landed.get('sso_code') ?? '', code_verifier: trip?.code_verifier ?? '' };
  const finish = useMutation({
    async mutationFn() {
      if (landed.has('error') || !trip) throw refusalNamed(landed.get('error') ?? 'other_browser');
      if (trip.linking) await client.ssoIdentities.link(presented);
      else session.begin(await client.sso.exchange(presented));
    },
  });
  const hasBegun = useRef(false);
  useEffect(() => {
    // The code is good once, and has no business in the history.
    if (hasBegun.current) return;
    hasBegun.current = true;
    void navigate('/sso', { replace: true, state: { from: trip?.from } });
    finish.mutate();
  });

  if (finish.isSuccess || isVerified)
    return <Navigate to={trip?.linking ? '/profile/identities' : (trip?.from ?? '/')} replace />;
  if (!finish.error)
    return <LinkFrame title={trip?.linking ? 'Linking your identity' : 'Signing you in'} lead="One moment." />;
  if (asksForCode(finish.error)) {
    const signIn = async (code: string) => {
      const begun = await client.sso.exchange({ ...presented, code });
      session.begin(begun);
      setVerified(true);
      return begun;
    };
    return (
      <LinkFrame title="Enter your code" lead="You have two-step sign-in on.">
        <CodeForm signIn={signIn} onBack={() => void navigate('/sign-in', { state: { from: trip?.from } })} />
      </LinkFrame>
    );
  }
  return (
    <LinkFrame title={trip?.linking ? 'The identity was not linked' : 'You were not signed in'}>
      <ErrorNotice error={finish.error} />
      <StartForm trip={trip ?? {}} action="Try again" />
    </LinkFrame>
  );
}
