import type { api } from '#lib/contracts';
import type { ItemOf } from '../api/reads.js';

export type Delegation = ItemOf<typeof api.delegations.list>;
export type Impersonation = ItemOf<typeof api.impersonations.list>;

/** One person's right to act in another's name. */
export type Mandate = Delegation | Impersonation;

export const isDelegation = (mandate: Mandate): mandate is Delegation => 'giver' in mandate;
export const isLive = ({ status }: Mandate): boolean => status === 'active' || status === 'offered';

/** In whose name. */
export const userOf = (mandate: Mandate) => (isDelegation(mandate) ? mandate.giver : mandate.user);
/** Who really acts. */
export const actorOf = (mandate: Mandate) => (isDelegation(mandate) ? mandate.delegate : mandate.impersonator);

const CAUSES = {
  revoked: 'Someone ended it',
  suspended: 'One of the two was suspended',
  signed_out: 'The impersonator signed out',
  right_lost: 'The impersonator lost the right',
  outranked: 'The user came to hold more',
  key_revoked: 'A signing key was revoked',
};

export const causeOf = ({ ended_by, end_cause }: Mandate): string | undefined =>
  ended_by ? `By ${ended_by}` : end_cause ? CAUSES[end_cause] : undefined;

export const STATUS_FILTER = {
  param: 'status',
  label: 'Status',
  any: 'In force',
  options: [{ value: 'all', label: 'All of the last 90 days' }],
};
