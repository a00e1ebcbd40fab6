import { oauth } from '#lib/contracts';
import { networkOf } from '#lib/runtime';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { Throttle } from '../sign-ins/throttle.service.js';
import { provenCookie } from './browser-binding.js';
import { Engine } from './engine.service.js';
import { RequestStore } from './request.store.js';
import { SelfRegistration } from './self-registration.service.js';

/** Anyone can begin a request, and each is stored. */
const REQUESTS_PER_ADDRESS = { limit: 600, seconds: 60 };

type Standard = Call<typeof oauth.token>;

@Controller()
export class ProtocolHandlers {
  constructor(
    private readonly engine: Engine,
    private readonly requests: RequestStore,
    private readonly registration: SelfRegistration,
    private readonly throttle: Throttle,
  ) {}

  @Handles(oauth.discovery)
  discovery({ http }: Standard) {
    return this.engine.answer(http);
  }

  @Handles(oauth.metadata)
  metadata({ http }: Standard) {
    return this.engine.answer(http);
  }

  @Handles(oauth.authorize)
  async authorize({ http, ip = '' }: Standard) {
    await this.throttle.spend('OAuth requests', networkOf(ip), REQUESTS_PER_ADDRESS);
    return this.engine.answer(http);
  }

  @Handles(oauth.resume)
  async resume({ http, input }: Call<typeof oauth.resume>) {
    const cookie = provenCookie(input, http.headers.cookie, (await this.requests.find(input.id))?.result);
    return this.engine.answer({ ...http, headers: { ...http.headers, cookie } });
  }

  @Handles(oauth.token)
  token({ http }: Standard) {
    return this.engine.answer(http);
  }

  @Handles(oauth.userinfo)
  userinfo({ http }: Standard) {
    return this.engine.answer(http);
  }

  @Handles(oauth.introspect)
  introspect({ http }: Standard) {
    return this.engine.answer(http);
  }

  @Handles(oauth.revoke)
  revoke({ http }: Standard) {
    return this.engine.answer(http);
  }

  @Handles(oauth.register)
  register({ http, ip = '' }: Standard) {
    return this.registration.answer(http, ip);
  }
}
