import { identityApi } from '#lib/contracts';
import { type Feature, partsOf, type ServiceDefinition } from '#lib/service';
import { Account } from './accounts/account.entity.js';
import { AccountsModule } from './accounts/accounts.module.js';
import { audit } from './audit/audit.feature.js';
import { directory } from './directory/directory.feature.js';
import { firstAdminModule } from './first-admin/first-admin.module.js';
import { printPassword, type Tell } from './first-admin/telling.js';
import { keyRevocation } from './key-revocation/key-revocation.feature.js';
import { LowBalanceModule } from './low-balance/low-balance.module.js';
import { migrations } from './migrations/index.js';
import { PlansModule } from './plans/plans.module.js';
import { policies } from './policies/policies.feature.js';
import { sso } from './sso/sso.feature.js';
import { oauth } from './oauth/oauth.feature.js';
import { acting } from './acting/acting.feature.js';
import { chatLinks } from './chat-links/chat-links.feature.js';
import { RatesModule } from './rates/rates.module.js';
import { roles } from './roles/roles.feature.js';
import { IdentitySettings } from './settings.js';
import { signIns } from './sign-ins/sign-ins.feature.js';
import { tokens } from './tokens/tokens.feature.js';
import { users } from './users/users.feature.js';
import { VerificationModule } from './verification/verification.module.js';

const core = (tell: Tell): Feature => ({
  modules: [AccountsModule, PlansModule, LowBalanceModule, VerificationModule, RatesModule, firstAdminModule(tell)],
  entities: [Account],
  migrations,
  settings: [IdentitySettings],
});

/** Only `main.ts` knows whether the process's IPC channel leads to a supervisor, so it says how to tell the operator. */
export const definitionWith = (tell: Tell): ServiceDefinition => ({
  name: 'identity',
  api: identityApi,
  ...partsOf([
    core(tell),
    users,
    roles,
    signIns,
    tokens,
    policies,
    sso,
    oauth,
    acting,
    keyRevocation,
    directory,
    chatLinks,
    audit,
  ]),
});

export const definition = definitionWith(printPassword);
