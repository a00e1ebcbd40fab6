import { Module } from '@nestjs/common';
import { ExtensionsModule } from '../extensions/extensions.module.js';
import { OperationCalls } from '../extensions/operation-calls.js';
import { ToolCatalogueHandlers } from './catalogue.handlers.js';
import { Toolbox } from './toolbox.js';

@Module({
  imports: [ExtensionsModule],
  controllers: [ToolCatalogueHandlers],
  providers: [Toolbox, OperationCalls],
  exports: [Toolbox],
})
export class ToolsModule {}
