import { api } from '#lib/contracts';
import { Unlink } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import { useNavigate, useSearchParams } from 'react-router';
import { useAct } from '../api/actions.js';
import { LinkButton } from '../ui/button.js';
import { Failure } from '../ui/notice.js';
import { Page } from '../ui/page.js';
import { Empty, Loading } from '../ui/states.js';
import { linkedText } from './patreon.card.js';
import { MOVED_BY_A_SALE } from './providers.js';

/** Patreon's `redirect_uri`. Billing takes the state only from the user who began, so nothing needs confirming. */
export default function PatreonPage() {
  const navigate = useNavigate();
  const [search, setSearch] = useSearchParams();
  const [{ code, state }] = useState(() => ({ code: search.get('code'), state: search.get('state') }));
  const { mutate, error } = useAct(api.patreon.link, {
    inForm: true,
    also: MOVED_BY_A_SALE,
    done: linkedText,
    onSuccess: () => navigate('/billing/plan', { replace: true }),
  });
  const isSent = useRef(false);
  useEffect(() => {
    if (isSent.current || !code || !state) return;
    isSent.current = true;
    setSearch({}, { replace: true });
    mutate({ code, state });
  }, [code, state, mutate, setSearch]);
  return (
    <Page title="Link with Patreon" narrow>
      {code && state && !error ? (
        <Loading />
      ) : (
        <Empty
          icon={Unlink}
          title="Nothing was linked"
          action={<LinkButton to="/billing/plan">Back to the plan</LinkButton>}
        >
          {error ? <Failure error={error} /> : 'Patreon sent no approval. You can begin again from the plan.'}
        </Empty>
      )}
    </Page>
  );
}
