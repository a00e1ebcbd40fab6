import type { InputOf } from '#lib/client';
import { api, type CreditPack, formatMoney } from '#lib/contracts';
import { type ReactNode, useState } from 'react';
import { useNavigate } from 'react-router';
import { useAll, useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Choice, Choices } from '../ui/choice.js';
import { Dialog } from '../ui/dialog.js';
import { TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count } from '../ui/format.js';
import { Loaded } from '../ui/states.js';
import { priceOf } from './amounts.js';
import type { Offer } from './plan-moves.js';
import { providerName, renews } from './providers.js';
import { leaveToPay, RETURN_ADDRESSES } from './trip.js';
import { useSubmit } from './use-submit.js';

const MOST_PACKS = 1000;

interface CheckoutProps {
  title: string;
  description: string;
  sellers: string[];
  item: Pick<InputOf<typeof api.checkout.start>, 'plan' | 'pack' | 'quantity'>;
  onClose(): void;
  children?: ReactNode;
  summary?: ReactNode;
}

function CheckoutDialog({ sellers, item, children, summary, ...dialog }: CheckoutProps) {
  const navigate = useNavigate();
  const form = useSubmit(
    api.checkout.start,
    (value) => ({ provider: value('provider'), ...item, ...RETURN_ADDRESSES }),
    {
      onSuccess: ({ id, url }) => (url ? leaveToPay(id, url) : navigate(`/billing/payments/orders/${id}`)),
    },
  );
  const termsOf = (seller: string): string =>
    renews(seller) ? 'Renews by itself until you cancel.' : 'One period at a time. You pay again to renew.';
  return (
    <FormDialog submit="Continue to payment" {...dialog} {...form}>
      {children}
      <Choices label="Pay through">
        {sellers.map((seller, place) => (
          <Choice
            key={seller}
            name="provider"
            value={seller}
            heading={providerName(seller)}
            defaultChecked={place === 0}
          >
            {item.plan && termsOf(seller)}
          </Choice>
        ))}
      </Choices>
      {summary}
    </FormDialog>
  );
}

export function BuyPlanDialog({ plan, sellers, onClose }: { plan: Offer; sellers: string[]; onClose(): void }) {
  return (
    <CheckoutDialog
      title={`Pay for ${plan.name}`}
      description={`${priceOf(plan)}, unless you have agreed another price. The provider shows the amount before you pay.`}
      item={{ plan: plan.slug }}
      {...{ sellers, onClose }}
    />
  );
}

export function BuyCreditsDialog({ onClose }: { onClose(): void }) {
  const packs = useAll(api.creditPacks.list, {});
  const providers = useRead(api.checkout.providers, {});
  const sellers = providers.data?.flatMap(({ name, sells }) => (sells.includes('credits') ? name : [])) ?? [];
  const [first] = packs.data ?? [];
  if (packs.data && first && sellers.length > 0)
    return <PackDialog {...{ first, sellers, onClose }} packs={packs.data} />;
  return (
    <Dialog title="Buy credits" onClose={onClose}>
      <Loaded query={packs}>
        {() => (
          <Loaded query={providers}>
            {() => (
              <p className="text-muted">Credits are not on sale here. Ask whoever runs this installation for more.</p>
            )}
          </Loaded>
        )}
      </Loaded>
      <div className="flex justify-end">
        <Button onClick={onClose}>Close</Button>
      </div>
    </Dialog>
  );
}

function PackDialog(props: { packs: CreditPack[]; first: CreditPack; sellers: string[]; onClose(): void }) {
  const { packs, first, ...dialog } = props;
  const [slug, choose] = useState(first.slug);
  const [typed, type] = useState('1');
  const pack = packs.find((each) => each.slug === slug) ?? first;
  const quantity = Number(typed);
  const isCounted = Number.isInteger(quantity) && quantity >= 1 && quantity <= MOST_PACKS;
  return (
    <CheckoutDialog
      title="Buy credits"
      description="Credits that you buy never expire."
      item={{ pack: pack.slug, quantity }}
      summary={
        <p role="status" className="flex min-h-10 items-center justify-between gap-3 rounded-lg bg-sunken px-3">
          {isCounted && (
            <>
              {count(pack.credits * quantity, 'credit')}
              <strong className="font-semibold tabular-nums">
                {formatMoney(pack.price * quantity, pack.currency)}
              </strong>
            </>
          )}
        </p>
      }
      {...dialog}
    >
      <Choices label="Pack">
        {packs.map((each) => (
          <Choice
            key={each.slug}
            name="pack"
            heading={each.name}
            checked={each === pack}
            onChange={() => choose(each.slug)}
          >
            {count(each.credits, 'credit')} for {formatMoney(each.price, each.currency)}
          </Choice>
        ))}
      </Choices>
      <TextField
        name="quantity"
        label="How many"
        type="number"
        min={1}
        max={MOST_PACKS}
        value={typed}
        onChange={({ target }) => type(target.value)}
      />
    </CheckoutDialog>
  );
}
