import { Plus, RefreshCw, Trash2 } from 'lucide-react';
import { Link } from 'react-router';
import {
  api,
  Badge,
  Button,
  call,
  Card,
  FormDialog,
  type ItemOf,
  Loaded,
  Menu,
  type Option,
  SelectField,
  type Tone,
  useAct,
  useAll,
  useCan,
  useDialog,
  useDirectory,
} from 'retinue/console';
import { contentApi } from '../../src/api/index.js';

type Feed = ItemOf<typeof contentApi.articleFeeds.list>;

const STATES: Record<Feed['state'], { label: string; tone: Tone }> = {
  current: { label: 'In memory', tone: 'good' },
  pending: { label: 'Updating', tone: 'info' },
  absent: { label: 'Not in memory', tone: 'neutral' },
  refused: { label: 'Refused', tone: 'bad' },
  ending: { label: 'Leaving', tone: 'neutral' },
};

function noteOn({ state, revision, error }: Feed): string {
  if (state === 'current') return `It holds revision ${revision}.`;
  if (state === 'absent') return 'It comes back when the article is published.';
  if (state === 'refused') return error ?? '';
  return error ? `It is being tried again. ${error}` : 'This takes a moment.';
}

function FeedDialog({ id, options, onClose }: { id: string; options: Option[]; onClose(): void }) {
  const put = useAct(contentApi.articleFeeds.put, { also: [api.memory.documents], inForm: true, onSuccess: onClose });
  return (
    <FormDialog
      title="Feed to a workforce"
      description="Its agents recall the published text, and so can everyone who may read the workforce. Each new revision follows, and is embedded at your cost."
      submit="Feed"
      mutation={put}
      onSubmit={(value) => put.mutate({ id, workforce_id: value('workforce_id') })}
      onClose={onClose}
    >
      <SelectField name="workforce_id" label="Workforce" options={options} />
    </FormDialog>
  );
}

/** The workforces whose memory follows an article. */
export function FeedsCard({ article }: { article: { id: string; status: string; created_by?: string | null } }) {
  const { id } = article;
  const [can, dialog, directory] = [useCan(), useDialog(), useDirectory(['workforce'])];
  const feeds = useAll(contentApi.articleFeeds.list, { id });
  const send = useAct(contentApi.articleFeeds.put, { also: [api.memory.documents] });
  const isPublished = article.status === 'published';
  const mayUpdate = (workforceId: string): boolean => {
    const workforce = directory.find(workforceId)?.item;
    return workforce !== undefined && can(api.memory.add, workforce);
  };
  const options = (directory.optionsOf('workforce') ?? []).filter(
    ({ value }) => mayUpdate(value) && !feeds.data?.some(({ workforce_id }) => workforce_id === value),
  );
  const stop = (workforce_id: string) =>
    dialog.confirm({
      title: `Stop feeding ${directory.nameOf(workforce_id)}?`,
      description: 'The article leaves its memory. What its executions made of it stays.',
      submit: 'Stop feeding',
      work: () => call(contentApi.articleFeeds.remove, { id, workforce_id }),
      changes: [contentApi.articleFeeds.remove, api.memory.documents],
    });
  const open = () => dialog.open(<FeedDialog id={id} options={options} onClose={dialog.close} />);

  function row(feed: Feed) {
    const { workforce_id, state } = feed;
    const name = directory.find(workforce_id)?.item.name;
    return (
      <li key={workforce_id} className="flex items-start justify-between gap-2">
        <div className="min-w-0 wrap-anywhere">
          <div className="flex flex-wrap items-center gap-x-2 font-medium">
            {name ? (
              <Link to={`/workforces/${workforce_id}?tab=memory`} className="link py-0.5">
                {name}
              </Link>
            ) : (
              'A workforce that is closed to you'
            )}
            <Badge tone={STATES[state].tone}>{STATES[state].label}</Badge>
          </div>
          <p className="text-muted">{noteOn(feed)}</p>
        </div>
        <Menu
          label={`Actions for ${directory.nameOf(workforce_id)}`}
          items={[
            isPublished &&
              mayUpdate(workforce_id) && {
                label: 'Send again, in my name',
                icon: RefreshCw,
                onSelect: () => send.mutate({ id, workforce_id }),
              },
            state !== 'ending' &&
              (mayUpdate(workforce_id) || can(contentApi.articles.publish, article)) && {
                label: 'Stop feeding',
                icon: Trash2,
                danger: true,
                onSelect: () => stop(workforce_id),
              },
          ]}
        />
      </li>
    );
  }

  return (
    <Card
      title="Workforce memory"
      aside={
        isPublished &&
        options.length > 0 && (
          <Button icon={Plus} onClick={open}>
            Feed
          </Button>
        )
      }
    >
      <Loaded query={feeds}>
        {(items) =>
          items.length > 0 ? (
            <ul className="space-y-3 text-sm">{items.map(row)}</ul>
          ) : (
            <p className="text-sm text-muted">
              {isPublished ? 'Feed it' : 'Once it is published, feed it'} to a workforce, and its agents recall it in
              their work.
            </p>
          )
        }
      </Loaded>
      {dialog.shown}
    </Card>
  );
}
