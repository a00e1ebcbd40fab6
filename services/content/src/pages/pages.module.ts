import { Module } from '@nestjs/common';
import { MarkdownModule } from '../markdown/markdown.module.js';
import { Once } from '../once.js';
import { SitesModule } from '../sites/sites.module.js';
import { PagesHandlers } from './pages.handlers.js';
import { PagesService } from './pages.service.js';

@Module({ imports: [MarkdownModule, SitesModule], controllers: [PagesHandlers], providers: [Once, PagesService] })
export class PagesModule {}
