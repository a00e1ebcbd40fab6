import { Ban, CircleCheck, Globe } from 'lucide-react';
import {
  Badge,
  Empty,
  Filters,
  FormDialog,
  type ItemOf,
  ListTable,
  Page,
  RowTitle,
  SearchFilter,
  TextField,
  Time,
  useAct,
  useCan,
  useDialog,
  useList,
  useParam,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';
import { OutsideLink } from '../writing/outside.link.js';

type Site = ItemOf<typeof contentApi.adminSites.list>;

function TakeDownDialog({ site, onClose }: { site: Site; onClose(): void }) {
  const takeDown = useAct(contentApi.adminSites.takeDown, { inForm: true, done: 'Taken down.', onSuccess: onClose });
  return (
    <FormDialog
      title={`Take down “${site.name}”?`}
      description="The public can then read nothing of it. The account keeps its articles and pages."
      submit="Take down"
      danger
      mutation={takeDown}
      onSubmit={(value) => takeDown.mutate({ account_id: site.account_id, reason: value('reason') })}
      onClose={onClose}
    >
      <TextField name="reason" label="Reason" maxLength={500} hint="The account is shown this." />
    </FormDialog>
  );
}

export default function SitesPage() {
  const [can, dialog] = [useCan(), useDialog()];
  const [q] = useParam('q');
  const sites = useList(contentApi.adminSites.list, { q: q?.slice(0, 200) }, { keep: true });
  const reinstate = useAct(contentApi.adminSites.reinstate, { done: 'Reinstated.' });
  return (
    <Page title="All sites" description="What each account on this installation shows the public.">
      <Filters>
        <SearchFilter label="Search by name or slug" />
      </Filters>
      <ListTable
        label="Sites"
        query={sites}
        keyOf={({ account_id }) => account_id}
        nameOf={({ name }) => name}
        columns={[
          {
            heading: 'Site',
            cell: ({ name, description, closed_reason, taken_down_at }) => (
              <RowTitle
                name={name}
                badges={
                  closed_reason && (
                    <Badge tone={taken_down_at ? 'bad' : 'neutral'}>{taken_down_at ? 'Taken down' : 'Closed'}</Badge>
                  )
                }
              >
                {closed_reason ?? description}
              </RowTitle>
            ),
          },
          {
            heading: 'Slug',
            cell: ({ url, slug, closed_reason }) =>
              closed_reason ? slug : <OutsideLink href={url}>{slug}</OutsideLink>,
          },
          {
            heading: 'Made',
            numeric: true,
            minor: true,
            cell: ({ created_at }) => <Time at={created_at} className="text-muted" />,
          },
        ]}
        menu={(site) => [
          can(contentApi.adminSites.takeDown) &&
            (site.taken_down_at
              ? {
                  label: 'Reinstate',
                  icon: CircleCheck,
                  onSelect: () => reinstate.mutate({ account_id: site.account_id }),
                }
              : {
                  label: 'Take down',
                  icon: Ban,
                  danger: true,
                  onSelect: () => dialog.open(<TakeDownDialog site={site} onClose={dialog.close} />),
                }),
        ]}
        empty={
          <Empty icon={Globe} title={q ? 'No site matches' : 'No sites yet'}>
            An account gets its site when it first writes something.
          </Empty>
        }
      />
      {dialog.shown}
    </Page>
  );
}
