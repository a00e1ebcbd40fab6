import { Module } from '@nestjs/common';
import { AuthorityModule } from '../authority/authority.module.js';
import { PoliciesModule } from '../policies/policies.module.js';
import { Inheritance } from './inheritance.service.js';
import { RolesHandlers } from './roles.handlers.js';
import { Roles } from './roles.service.js';
import { SystemRolesSync } from './system-roles-sync.service.js';

@Module({
  imports: [AuthorityModule, PoliciesModule],
  controllers: [RolesHandlers],
  providers: [Roles, Inheritance, SystemRolesSync],
  exports: [SystemRolesSync],
})
export class RolesModule {}
