import { secrets, vaultImports } from '#lib/contracts';
import { type Call, Changes, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { VaultImport } from './vault-import.service.js';

@Controller()
export class VaultImportHandlers {
  constructor(
    private readonly imports: VaultImport,
    private readonly changes: Changes,
  ) {}

  @Handles(vaultImports.run)
  run(call: Call<typeof vaultImports.run>) {
    return this.imports.run(call, call.input).finally(() => this.changes.tell(call.principal.account_id, secrets.list));
  }
}
