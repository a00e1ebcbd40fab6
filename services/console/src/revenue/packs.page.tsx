import { api, type CreditPack, toDecimal } from '#lib/contracts';
import { Coins, Pencil, Plus, Trash2 } from 'lucide-react';
import { client } from '../api/client.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { CurrencyField, Money, MoneyField, WholeField } from '../billing/amount.fields.js';
import { moneyIn, wholeIn } from '../billing/amounts.js';
import { useSubmit } from '../billing/use-submit.js';
import { Button } from '../ui/button.js';
import { FieldRow, TextField } from '../ui/fields.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count, number } from '../ui/format.js';
import { ListTable, RowTitle } from '../ui/list.table.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { fieldError } from '../ui/values.js';

export default function PacksPage() {
  const dialog = useDialog();
  const can = useCan();
  const packs = useAll(api.creditPacks.list, {});
  const edit = (pack?: CreditPack): void => dialog.open(<PackDialog pack={pack} onClose={dialog.close} />);
  const remove = ({ slug, name }: CreditPack): void =>
    dialog.confirm({
      title: `Stop offering ${name}?`,
      description: 'Orders that were already placed can still be paid.',
      submit: 'Remove',
      work: () => client.creditPacks.remove({ slug }),
      changes: [api.creditPacks.remove],
      done: 'The pack is removed.',
    });
  const create = can(api.creditPacks.put) && (
    <Button variant="primary" icon={Plus} onClick={() => edit()}>
      New pack
    </Button>
  );
  return (
    <Page
      title="Credit packs"
      description="What credits cost. They are sold through Stripe and BTCPay Server."
      actions={create}
    >
      <ListTable
        label="Credit packs"
        query={packs}
        keyOf={({ slug }) => slug}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Pack',
            cell: ({ name, slug, credits }) => (
              <RowTitle name={name}>
                <span className="max-md:hidden">{slug}</span>
                <span className="md:hidden">{count(credits, 'credit')}</span>
              </RowTitle>
            ),
          },
          { heading: 'Credits', numeric: true, minor: true, cell: ({ credits }) => number(credits) },
          {
            heading: 'Price',
            numeric: true,
            cell: ({ price, currency }) => <Money amount={price} currency={currency} />,
          },
        ]}
        menu={(pack) => [
          can(api.creditPacks.put) && { label: 'Edit', icon: Pencil, onSelect: () => edit(pack) },
          can(api.creditPacks.remove) && { label: 'Remove', icon: Trash2, danger: true, onSelect: () => remove(pack) },
        ]}
        empty={
          <Empty icon={Coins} title="No packs yet" action={create}>
            Accounts cannot buy credits until a pack is on offer.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}

function PackDialog({ pack, onClose }: { pack?: CreditPack; onClose(): void }) {
  const packs = useAll(api.creditPacks.list, {}).data;
  const form = useSubmit(
    api.creditPacks.put,
    (value) => {
      const [slug, currency] = [value('slug').trim(), value('currency').trim()];
      // The API would replace that pack without a word.
      if (!pack && packs?.some((each) => each.slug === slug)) throw fieldError('slug', 'belongs to another pack');
      const [credits, price] = [wholeIn('credits', value('credits')), moneyIn('price', value('price'), currency)];
      return { slug, name: value('name'), credits, price, currency };
    },
    { done: 'The pack is saved.', onSuccess: onClose },
  );
  return (
    <FormDialog
      title={pack ? 'Edit pack' : 'New pack'}
      description={pack && 'Orders that were already placed keep their price.'}
      submit={pack ? 'Save' : 'Create pack'}
      onClose={onClose}
      {...form}
    >
      <FieldRow>
        <TextField name="name" label="Name" maxLength={100} defaultValue={pack?.name} />
        <TextField
          name="slug"
          label="Slug"
          mono
          maxLength={60}
          pattern="[a-z0-9]+(-[a-z0-9]+)*"
          hint="Such as one-million."
          readOnly={Boolean(pack)}
          defaultValue={pack?.slug}
        />
      </FieldRow>
      <WholeField name="credits" label="Credits" defaultValue={pack?.credits} />
      <FieldRow>
        <MoneyField name="price" label="Price" defaultValue={pack && toDecimal(pack.price, pack.currency)} />
        <CurrencyField currency={pack?.currency} />
      </FieldRow>
    </FormDialog>
  );
}
