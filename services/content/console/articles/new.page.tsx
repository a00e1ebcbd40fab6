import { Page } from 'retinue/console';
import { ArticleForm } from './article.form.js';
import { ARTICLES } from './parts.js';

export default function NewArticlePage() {
  return (
    <Page title="New article" back={ARTICLES}>
      <ArticleForm />
    </Page>
  );
}
