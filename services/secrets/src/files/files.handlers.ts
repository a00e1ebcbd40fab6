import { secretFiles, secrets } from '#lib/contracts';
import { type Call, Changes, Handles } from '#lib/service';
import { Controller } from '@nestjs/common';
import { SecretExport } from './export.service.js';
import { SecretImport } from './import.service.js';

@Controller()
export class SecretFileHandlers {
  constructor(
    private readonly importing: SecretImport,
    private readonly exporting: SecretExport,
    private readonly changes: Changes,
  ) {}

  @Handles(secretFiles.import)
  import(call: Call<typeof secretFiles.import>) {
    return this.importing.run(call).finally(() => this.changes.tell(call.principal.account_id, secrets.list));
  }

  @Handles(secretFiles.export)
  export(call: Call<typeof secretFiles.export>) {
    return this.exporting.run(call);
  }
}
