import { api } from '#lib/contracts';
import { SearchX } from 'lucide-react';
import { useParams } from 'react-router';
import { useRead } from '../api/reads.js';
import { NotFoundPage } from '../app/fallback.pages.js';
import { Button } from '../ui/button.js';
import { useParam } from '../ui/filters.js';
import { Page } from '../ui/page.js';
import { Empty, Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { FailureNotice } from './failure.notice.js';
import { HistoryTable } from './history.table.js';
import { type Key, KINDS, purposeOf, signsTokens } from './key.js';
import { useKeyName } from './key.parts.js';
import { Timeline } from './timeline.card.js';
import { useVersions } from './timeline.lane.js';
import { useKeyActions } from './use-key-actions.js';
import { VersionsTable } from './versions.table.js';

const TABS = [
  { value: '', label: 'Versions' },
  { value: 'history', label: 'History' },
];

const publicKeysOf = (key: Key): string =>
  signsTokens(key)
    ? '/.well-known/jwks.json'
    : api.keys.published.path.replace('{service}', encodeURIComponent(key.owner));

export default function KeyPage() {
  const { kind: given, owner } = useParams();
  const kind = KINDS.find((each) => each === given);
  return kind && owner ? <OneKey only={{ kind, owner }} /> : <NotFoundPage />;
}

function OneKey({ only }: { only: Key }) {
  const [tab = ''] = useParam('tab', ['history']);
  const actions = useKeyActions();
  const policies = useRead(api.keys.policies, only);
  const versions = useVersions(only).data?.items;
  const policy = policies.data?.items[0];
  const offered = policy && versions && actions.ofKey(policy, versions);
  const buttons = offered && [offered.policy, offered.rollBack, offered.rotate].flatMap((item) => item || []);
  return (
    <Page
      title={useKeyName(only)}
      back={{ to: '/secrets/keys', label: 'Platform keys' }}
      description={
        <>
          {purposeOf(only)}{' '}
          {only.kind === 'signing' && (
            <a href={publicKeysOf(only)} target="_blank" rel="noreferrer" className="link underline">
              Public keys
            </a>
          )}
        </>
      }
      actions={buttons?.map((item) => (
        <Button
          key={item.label}
          icon={item.icon}
          variant={offered?.rotate === item ? 'primary' : 'secondary'}
          onClick={item.onSelect}
        >
          {item.label}
        </Button>
      ))}
    >
      {versions?.map((version) => version.failure && <FailureNotice key={version.id} version={version} />)}
      <Loaded query={policies}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty icon={SearchX} title="There is no such key">
              A key is made when its owner first needs one.
            </Empty>
          ) : (
            <>
              <Timeline policies={items} now={policies.dataUpdatedAt} only={only} />
              <Tabs label="Key" param="tab" current={tab} tabs={TABS} />
              {tab === 'history' ? (
                <HistoryTable only={only} versions={versions} />
              ) : (
                <VersionsTable only={only} actions={actions} />
              )}
            </>
          )
        }
      </Loaded>
      {actions.shown}
    </Page>
  );
}
