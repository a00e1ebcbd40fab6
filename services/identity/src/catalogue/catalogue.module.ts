import { Module } from '@nestjs/common';
import { AuthorityModule } from '../authority/authority.module.js';
import { RolesModule } from '../roles/roles.module.js';
import { AnnouncedPermissions } from './announced-permissions.service.js';
import { CatalogueHandlers } from './catalogue.handlers.js';
import { RegisteredResources } from './registered-resources.service.js';

/** Fills and lists the `Catalogue`, which AuthorityModule provides. */
@Module({
  imports: [AuthorityModule, RolesModule],
  controllers: [CatalogueHandlers],
  providers: [AnnouncedPermissions, RegisteredResources],
})
export class CatalogueModule {}
