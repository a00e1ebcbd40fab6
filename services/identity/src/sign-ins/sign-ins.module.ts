import { Module } from '@nestjs/common';
import { AccountsModule } from '../accounts/accounts.module.js';
import { AuthorityModule } from '../authority/authority.module.js';
import { KeysModule } from '../keys/keys.module.js';
import { BindingsModule } from '../policies/bindings.module.js';
import { EmailVerificationModule } from '../recovery/email-verification.module.js';
import { ServicesModule } from '../roster/services.module.js';
import { DevicesHandlers } from './devices.handlers.js';
import { Devices } from './devices.service.js';
import { PasswordSignIn } from './password-sign-in.service.js';
import { SecondFactorHandlers } from './second-factor.handlers.js';
import { SecondFactor } from './second-factor.service.js';
import { Seeds } from './seeds.service.js';
import { SignInsHandlers } from './sign-ins.handlers.js';
import { SignIns } from './sign-ins.service.js';
import { Throttle } from './throttle.service.js';
import { Tries } from './tries.service.js';

@Module({
  imports: [AccountsModule, AuthorityModule, BindingsModule, KeysModule, EmailVerificationModule, ServicesModule],
  controllers: [SignInsHandlers, DevicesHandlers, SecondFactorHandlers],
  providers: [SignIns, PasswordSignIn, Devices, Tries, Throttle, SecondFactor, Seeds],
  exports: [SignIns, Tries, Throttle, SecondFactor],
})
export class SignInsModule {}
