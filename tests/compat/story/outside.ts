import { LoopbackApi, ScriptedModel } from '#lib/testing';
import { BtcPayStandIn } from '../../../services/billing/test/remote/btcpay.js';
import { PatreonStandIn } from '../../../services/billing/test/remote/patreon.js';
import { StandIn } from '../../../services/billing/test/remote/stand-in.js';
import { startOidcProvider } from '../../../services/identity/test/identity-providers.js';
import { Mailbox } from '../../../services/identity/test/mailbox.js';
import { EmbeddingServer } from '../../../services/orchestrator/test/embeddings.js';
import { McpPeer, saying, serverWith } from '../../../services/orchestrator/test/mcp-peer.js';
import { scriptFor } from '../data/script.js';

/** Stand-ins on loopback for all that the story has the product call. */
export async function startOutside() {
  const api = await Object.assign(new StandIn(), { routes: [['GET .*', () => ({ in_stock: 3 })]] }).start();
  const [receiver, telegram] = [new LoopbackApi(), new LoopbackApi()];
  receiver.answer = (_, response) => response.end('Taken.');
  telegram.answer = (_, response) => response.end('{"ok": true, "result": {"id": 1, "username": "OfficeBot"}}');
  await Promise.all([receiver.start(), telegram.start()]);
  const peers = {
    receiver,
    telegram,
    model: await ScriptedModel.start(),
    embeddings: await new EmbeddingServer().start(),
    mcp: await new McpPeer(() => serverWith({ search: () => saying('Nothing.') })).start(),
    mailbox: await Mailbox.start(),
    btcpay: await new BtcPayStandIn().start(),
    patreon: await new PatreonStandIn().start(),
  };
  const oidc = await startOidcProvider();
  return {
    ...peers,
    oidc,
    apiUrl: api.url,
    modelUrl: peers.model.endpoint(scriptFor(api.url)).url,
    stop: () => Promise.all([api, oidc.server, ...Object.values(peers)].map((peer) => peer.stop())),
  };
}
