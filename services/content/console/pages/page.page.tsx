import { useParams } from 'react-router';
import { Button, Card, DetailPage, Loading, Menu, Page, useCan, useLeave, useRead } from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { OutsideLink } from '../writing/outside.link.js';
import { Prose } from '../writing/prose.js';
import { PageForm, type Written } from './page.form.js';
import { PageBadge, PAGES, useSteps } from './steps.js';

export default function PagePage() {
  const { id = '' } = useParams();
  const page = useRead(contentApi.pages.get, { id });
  return (
    <DetailPage title="Page" back={PAGES} query={page}>
      {(data) => <Shown key={data.id} page={data} isStale={page.isFetching && !page.isFetchedAfterMount} />}
    </DetailPage>
  );
}

/** The form starts from what it is first given, so it waits while that is a copy from an earlier visit. */
function Shown({ page, isStale }: { page: Written; isStale: boolean }) {
  const [can, steps] = [useCan(), useSteps(useLeave(PAGES.to))];
  const mayEdit =
    can(contentApi.pages.update, page) && (page.status === 'draft' || can(contentApi.pages.publish, page));
  const items = steps.menuOf(page);
  const publish = items.find(({ label }) => label === 'Publish');
  const actions = (
    <>
      {publish && (
        <Button icon={publish.icon} onClick={() => publish.onSelect()}>
          Publish
        </Button>
      )}
      <Menu label="More actions" items={items.filter((item) => item !== publish)} />
    </>
  );
  const state = (
    <div className="flex flex-wrap items-center gap-3 text-sm">
      <PageBadge page={page} />
      {page.url && <OutsideLink href={page.url}>Public page</OutsideLink>}
    </div>
  );
  return (
    <Page title={page.title} description={state} back={PAGES} actions={actions}>
      {mayEdit && (isStale ? <Loading /> : <PageForm page={page} />)}
      {!mayEdit && (
        <Card title="Text">
          <Prose html={page.html} />
        </Card>
      )}
      {steps.dialog.shown}
    </Page>
  );
}
