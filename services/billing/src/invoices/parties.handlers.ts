import { adminInvoices, invoices, type Party } from '#lib/contracts';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { Accounts } from '../accounts/accounts.service.js';
import { Parties } from './parties.service.js';

/** Warns while the details can still be changed, since an invoice cannot be. */
async function checked(party: Party): Promise<Party & { unprintable: string[] }> {
  const { unprintableIn } = await import('./pdf/fonts.js');
  return { ...party, unprintable: await unprintableIn([party.name, ...party.address, party.tax_id].join(' ')) };
}

@Controller()
export class PartyHandlers {
  constructor(
    private readonly accounts: Accounts,
    private readonly parties: Parties,
  ) {}

  @Handles(invoices.details)
  details({ scope }: Call<typeof invoices.details>) {
    return this.buyer(scope.account_id);
  }

  @Handles(adminInvoices.details)
  detailsOf({ input }: Call<typeof adminInvoices.details>) {
    return this.buyer(input.id);
  }

  @Handles(invoices.setDetails)
  setDetails({ scope, input }: Call<typeof invoices.setDetails>) {
    return this.setBuyer(scope.account_id, input);
  }

  @Handles(adminInvoices.setDetails)
  setDetailsFor({ input: { id, ...party } }: Call<typeof adminInvoices.setDetails>) {
    return this.setBuyer(id, party);
  }

  @Handles(adminInvoices.seller)
  seller() {
    return this.parties.seller();
  }

  @Handles(adminInvoices.setSeller)
  async setSeller({ input }: Call<typeof adminInvoices.setSeller>) {
    await this.parties.setSeller(input);
    return checked(input);
  }

  private async buyer(accountId: string) {
    await this.accounts.ensureOpen(accountId);
    return this.parties.buyer(accountId);
  }

  private async setBuyer(accountId: string, party: Party) {
    await this.accounts.ensureOpen(accountId);
    await this.parties.setBuyer(accountId, party);
    return checked(party);
  }
}
