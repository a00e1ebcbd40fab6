import { Checkbox, FormDialog, useAct, useRead } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import type { Listed } from './parts.js';

/** Publishes the revision that was on the screen when it opened, whatever has been saved since. */
export function PublishDialog(props: { article: Listed; revision?: number; onClose(): void }) {
  const { article, revision = article.revision, onClose } = props;
  const closed = useRead(contentApi.sites.get, {}).data?.closed_reason;
  const publish = useAct(contentApi.articles.publish, { inForm: true, done: 'Published.', onSuccess: onClose });
  return (
    <FormDialog
      title={`Publish “${article.title}”`}
      description={`Everyone in the account can then read ${revision ? `revision ${revision}` : 'it'}.`}
      submit="Publish"
      mutation={publish}
      onSubmit={({ data }) => publish.mutate({ id: article.id, revision, is_public: data.has('is_public') })}
      onClose={onClose}
    >
      <Checkbox
        name="is_public"
        label="Make it public"
        hint={closed ?? 'Anyone can read it on your site, without signing in.'}
        disabled={Boolean(closed)}
        defaultChecked={article.is_public && !closed}
        key={closed}
      />
    </FormDialog>
  );
}
