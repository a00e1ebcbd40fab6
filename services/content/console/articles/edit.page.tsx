import { useParams } from 'react-router';
import { DetailPage, Loading, Page, useRead } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { ArticleForm } from './article.form.js';

export default function EditArticlePage() {
  const { id = '' } = useParams();
  const article = useRead(contentApi.articles.get, { id });
  const back = { to: `/kb/articles/${encodeURIComponent(id)}`, label: 'Article' };
  // The form starts from what it is first given, which must not be a copy from before the last save.
  const isStale = article.isFetching && !article.isFetchedAfterMount;
  return (
    <DetailPage title="Edit article" back={back} query={article}>
      {(data) => (
        <Page
          title="Edit article"
          back={back}
          description={data.status === 'published' && 'It stays up as it is until your changes are published.'}
        >
          {isStale ? <Loading /> : <ArticleForm key={data.id} article={data} />}
        </Page>
      )}
    </DetailPage>
  );
}
