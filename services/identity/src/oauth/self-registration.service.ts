import { fields, hasCode, type HttpAnswer, redirectUris, RetinueError, validate } from '#lib/contracts';
import { Database, newId, sql } from '#lib/database';
import { networkOf } from '#lib/runtime';
import { Audit, type HttpRequest } from '#lib/service';
import { jsonExcess } from '#lib/text';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Throttle } from '../sign-ins/throttle.service.js';
import { checkShape, newSecret } from './client.rules.js';
import { OauthSettings } from './oauth.settings.js';

const PER_ADDRESS = { limit: 30, seconds: 3600, refusal: 'Too many clients have registered from this address' };
/** Nobody has vouched for such a client, so it cannot even ask for a part in running the installation. */
const SCOPES = ['account.*:*:*'];
const FROM_ANY_PAGE = { 'access-control-allow-origin': '*', 'access-control-allow-headers': '*' };

/** RFC 7591 has a server pass over the metadata that it does not know. */
const Metadata = z.object({
  client_name: fields.name.default('An unnamed app'),
  redirect_uris: redirectUris,
  grant_types: z
    .array(z.enum(['authorization_code', 'refresh_token']))
    .min(1)
    .max(2)
    .default(['authorization_code']),
  response_types: z.tuple([z.literal('code')]).default(['code']),
  token_endpoint_auth_method: z
    .enum(['client_secret_basic', 'client_secret_post', 'none'])
    .default('client_secret_basic'),
});

function parsed(body: Buffer): unknown {
  const excess = jsonExcess(body);
  if (excess) throw new RetinueError('VALIDATION_ERROR', `The body ${excess}.`);
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    throw new RetinueError('VALIDATION_ERROR', 'The body is not valid JSON.');
  }
}

const json = (status: number, body: object): HttpAnswer => ({
  status,
  headers: { ...FROM_ANY_PAGE, 'content-type': 'application/json; charset=utf-8' },
  body: JSON.stringify(body),
});

/** Dynamic client registration. Such a client is in no account, and has only what a user then allows it. */
@Injectable()
export class SelfRegistration {
  constructor(
    private readonly database: Database,
    private readonly throttle: Throttle,
    private readonly audit: Audit,
    private readonly settings: OauthSettings,
  ) {}

  async answer({ method, body }: HttpRequest, ip: string): Promise<HttpAnswer> {
    if (this.settings.RETINUE_OAUTH_SELF_REGISTRATION === 'off')
      return json(403, { error: 'access_denied', error_description: 'An administrator must register this client.' });
    if (method === 'OPTIONS') return { status: 204, headers: FROM_ANY_PAGE };
    try {
      return json(201, await this.register(validate(Metadata, parsed(body)), ip));
    } catch (error) {
      if (!hasCode(error, 'VALIDATION_ERROR')) throw error;
      const code = error.message.includes('redirect_uris') ? 'invalid_redirect_uri' : 'invalid_client_metadata';
      return json(400, { error: code, error_description: error.message });
    }
  }

  private async register(metadata: z.output<typeof Metadata>, ip: string): Promise<object> {
    const { client_name: name, grant_types, redirect_uris } = metadata;
    const type = metadata.token_endpoint_auth_method === 'none' ? 'public' : 'confidential';
    checkShape({ type, grant_types, redirect_uris });
    await this.throttle.spend('OAuth registrations', networkOf(ip), PER_ADDRESS);
    const [id, { client_secret, hash, hint }] = [newId(), newSecret(type)];
    await this.database.transaction(async () => {
      await this.database.execute(sql`
        INSERT INTO oauth_clients (id, created_at, updated_at, name, type, grant_types, redirect_uris, scopes, hash, hint, enabled)
        VALUES (${id}, now(), now(), ${name}, ${type}, ${grant_types}, ${redirect_uris}, ${SCOPES}, ${hash}, ${hint}, true)`);
      await this.audit.record({
        action: 'oauth.register',
        target_id: id,
        outcome: 'success',
        details: { redirect_uris },
      });
    });
    const secret = client_secret && { client_secret, client_secret_expires_at: 0 };
    return { ...metadata, client_id: id, client_id_issued_at: Math.floor(Date.now() / 1000), ...secret };
  }
}
