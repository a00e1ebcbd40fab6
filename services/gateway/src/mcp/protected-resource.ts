import { MCP_METADATA_PATH, MCP_PATH, RetinueError } from '#lib/contracts';

/** How the MCP server tells a client where to get a token: RFC 9728, and the challenges of RFC 6750. */
export class ProtectedResource {
  /** Unset while OAuth is off, as identity decides it from the same setting. */
  private readonly issuer?: string;

  constructor(publicUrl = '') {
    const url = URL.parse(publicUrl);
    if (url?.pathname === '/') this.issuer = url.origin;
  }

  metadata(scopes: string[]): object {
    if (!this.issuer)
      throw new RetinueError('NOT_FOUND', 'OAuth is off until RETINUE_PUBLIC_URL is set, to an address with no path.');
    return {
      resource: this.issuer + MCP_PATH,
      resource_name: 'Retinue',
      authorization_servers: [this.issuer],
      scopes_supported: scopes,
      bearer_methods_supported: ['header'],
    };
  }

  /** The value of `WWW-Authenticate`. */
  challenge(scopes: string[], error?: 'invalid_token' | 'insufficient_scope'): string {
    const { issuer } = this;
    const scope = scopes.filter((each) => /^[\w.:*-]+$/.test(each)).join(' ');
    const parts = { realm: 'retinue', error, ...(issuer && { resource_metadata: issuer + MCP_METADATA_PATH, scope }) };
    const given = Object.entries(parts).flatMap(([name, value]) => (value ? [`${name}="${value}"`] : []));
    return `Bearer ${given.join(', ')}`;
  }
}
