import { FileText, Plus, SearchX } from 'lucide-react';
import {
  Empty,
  Filters,
  LinkButton,
  ListTable,
  optionsOf,
  Page,
  RowTitle,
  SearchFilter,
  SelectFilter,
  Time,
  useCan,
  useList,
  useParam,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { OutsideLink } from '../writing/outside.link.js';
import { PageBadge, useSteps } from './steps.js';

const STATUSES = ['draft', 'published'] as const;

export default function PagesPage() {
  const [can, steps] = [useCan(), useSteps()];
  const [q] = useParam('q');
  const [status] = useParam('status', STATUSES);
  const pages = useList(contentApi.pages.list, { q: q?.slice(0, 500), status }, { keep: true });
  const write = can(contentApi.pages.create) && (
    <LinkButton to="/kb/pages/new" variant="primary" icon={Plus}>
      New page
    </LinkButton>
  );
  return (
    <Page title="Pages" description="Pages of the public site that stand outside the knowledge base." actions={write}>
      <Filters>
        <SearchFilter label="Search pages" />
        <SelectFilter param="status" label="Status" any="Any status" options={optionsOf(STATUSES)} />
      </Filters>
      <ListTable
        label="Pages"
        query={pages}
        keyOf={({ id }) => id}
        nameOf={({ title }) => title}
        columns={[
          {
            heading: 'Page',
            cell: (page) => (
              <RowTitle to={`/kb/pages/${page.id}`} name={page.title} badges={<PageBadge page={page} />}>
                {page.excerpt}
              </RowTitle>
            ),
          },
          {
            heading: 'Slug',
            minor: true,
            cell: ({ url, slug }) => (url ? <OutsideLink href={url}>{slug}</OutsideLink> : slug),
          },
          {
            heading: 'Changed',
            numeric: true,
            minor: true,
            cell: ({ updated_at }) => <Time at={updated_at} className="text-muted" />,
          },
        ]}
        menu={steps.menuOf}
        empty={
          (q ?? status) ? (
            <Empty icon={SearchX} title="No page matches">
              Try other words, or another status.
            </Empty>
          ) : (
            <Empty icon={FileText} title="No pages yet">
              Write one such as “About us” or “Terms”. Once it is published, anyone can read it.
            </Empty>
          )
        }
      />
      {steps.dialog.shown}
    </Page>
  );
}
