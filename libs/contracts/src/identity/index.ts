import { parkedEventsOf } from '../parked-events.js';
import { auditApi } from './audit.js';
import { authApi } from './auth.js';
import { policiesApi } from './policies.js';
import { ssoApi } from './sso.js';
import { oauthApi } from './oauth.js';
import { actingApi } from './acting.js';
import { chatLinksApi } from './chat-links.js';
import { extensions } from './extensions.js';
import { rates } from './rates.js';
import { rolesApi } from './roles.js';
import { services } from './services.js';
import { tokensApi } from './tokens.js';
import { usersApi } from './users.js';
import { wellKnown } from './well-known.js';

export * from './audit.js';
export * from './auth.js';
export * from './policies.js';
export * from './policy-attributes.js';
export * from './sso.js';
export * from './oauth.js';
export * from './acting.js';
export * from './borrowed.js';
export * from './chat-links.js';
export * from './extensions.js';
export * from './rates.js';
export * from './roles.js';
export * from './services.js';
export * from './tokens.js';
export * from './users.js';
export * from './well-known.js';

export const identityApi = {
  ...authApi,
  ...tokensApi,
  ...rolesApi,
  ...usersApi,
  ...policiesApi,
  ...ssoApi,
  ...oauthApi,
  ...actingApi,
  ...chatLinksApi,
  ...auditApi,
  wellKnown,
  services,
  extensions,
  rates,
  identityParkedEvents: parkedEventsOf('identity'),
};
