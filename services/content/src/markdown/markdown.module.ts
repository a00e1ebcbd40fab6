import { type Call, Handles } from '#lib/service';
import { Controller, Module } from '@nestjs/common';
import { markdown } from '../api/articles.js';
import { Markdown } from './markdown.js';

@Controller()
class MarkdownHandlers {
  constructor(private readonly renderer: Markdown) {}

  @Handles(markdown.preview)
  async preview({ scope, input }: Call<typeof markdown.preview>) {
    const rendered = await this.renderer.render(scope.account_id, input.content);
    return { ...rendered, excerpt: rendered.lead };
  }
}

@Module({ controllers: [MarkdownHandlers], providers: [Markdown], exports: [Markdown] })
export class MarkdownModule {}
