import { auth } from '#lib/contracts';
import { CoreSettings } from '#lib/runtime';
import { type Call, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { MailSettings } from '../mail/mail.settings.js';
import { Services } from '../roster/services.service.js';
import { IdentitySettings } from '../settings.js';
import { inPerson } from './in-person.js';
import { PasswordSignIn } from './password-sign-in.service.js';
import { SignIns } from './sign-ins.service.js';

@Controller()
export class SignInsHandlers {
  constructor(
    private readonly passwords: PasswordSignIn,
    private readonly signIns: SignIns,
    private readonly settings: IdentitySettings,
    private readonly core: CoreSettings,
    private readonly mail: MailSettings,
    private readonly services: Services,
  ) {}

  @Handles(auth.register)
  register({ input, ip, userAgent }: Call<typeof auth.register>) {
    return this.passwords.register(input, { ip, userAgent });
  }

  @Handles(auth.login)
  login({ input, ip, userAgent }: Call<typeof auth.login>) {
    return this.passwords.login(input, { ip, userAgent });
  }

  @Handles(auth.refresh)
  refresh({ input, ip, userAgent }: Call<typeof auth.refresh>) {
    return this.signIns.refresh(input.refresh_token, { ip, userAgent });
  }

  @Handles(auth.logout)
  async logout({ input }: Call<typeof auth.logout>) {
    await this.signIns.end(input.refresh_token);
    return { signed_out: true } as const;
  }

  @Handles(auth.me)
  me({ principal }: Call<typeof auth.me>) {
    return this.signIns.describe(principal);
  }

  @Handles(auth.profile)
  async profile({ principal }: Call<typeof auth.profile>) {
    return {
      ...(await this.signIns.profileOf(inPerson(principal).user_id)),
      sends_mail: this.mail.SMTP_URL !== undefined,
    };
  }

  @Handles(auth.options)
  options() {
    return {
      registration: this.settings.RETINUE_REGISTRATION,
      billing: this.core.RETINUE_BILLING === 'on',
      public_url: this.mail.RETINUE_PUBLIC_URL,
      services: this.services.all().map(({ name }) => name),
    };
  }
}
