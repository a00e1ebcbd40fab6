import { Plus, Trash2 } from 'lucide-react';
import { lazy, Suspense } from 'react';
import { call } from '../api/operations.js';
import { useCan } from '../api/permissions.js';
import { useAll } from '../api/reads.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { RowTitle } from '../ui/list.table.js';
import { Menu } from '../ui/menu.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';
import { type Holder, HOLDERS } from './holders.js';
import { InstallDialog } from './install.dialog.js';

// It brings the Markdown renderer.
const SkillDialog = lazy(() => import('./skill.dialog.js'));
const SOURCES = { user: 'Yours', agent: "The agent's", built_in: 'Built in' };

export function SkillsCard({ of, id }: Holder) {
  const can = useCan();
  const dialog = useDialog();
  const { list, install, remove, note } = HOLDERS[of];
  const skills = useAll(list, { id });
  const show = (name: string) =>
    dialog.open(
      <Suspense>
        <SkillDialog {...{ of, id, name }} onClose={dialog.close} />
      </Suspense>,
    );
  const removal = (name: string) => ({
    label: 'Remove',
    icon: Trash2,
    danger: true,
    onSelect: () =>
      dialog.confirm({
        title: `Remove ${name}?`,
        description: 'Its files are deleted, which cannot be undone.',
        submit: 'Remove',
        work: () => call(remove, { id, name }),
        changes: [remove],
        done: `Removed ${name}.`,
      }),
  });
  const add = can(install, { id }) && (
    <Button
      icon={Plus}

      onClick={() => dialog.open(<InstallDialog {...{ of, id }} onClose={dialog.close} />)}
    >
      Add a skill
    </Button>
  );
  return (
    <Card title="Skills" aside={add}>
      <p className="text-sm text-muted">{note}</p>
      <Loaded query={skills}>
        {(items) =>
          items.length === 0 ? (
            <p className="text-sm">It has no skills of its own.</p>
          ) : (
            <ul className="-mx-4 -mb-4 text-sm">
              {items.map(({ name, description, source, problem }) => (
                <li key={name} className="flex items-center justify-between gap-2 border-t py-2 pr-2 pl-4">
                  <RowTitle
                    name={
                      problem ? (
                        name
                      ) : (
                        <button type="button" onClick={() => show(name)} className="min-h-6 rounded hover:underline">
                          {name}
                        </button>
                      )
                    }
                    badges={
                      <Badge tone={problem ? 'bad' : source === 'built_in' ? 'neutral' : 'accent'}>
                        {problem ? 'Cannot be used' : SOURCES[source]}
                      </Badge>
                    }
                  >
                    {problem ?? description}
                  </RowTitle>
                  <Menu
                    label={`Actions for ${name}`}
                    items={[source !== 'built_in' && can(remove, { id }) && removal(name)]}
                  />
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
      {dialog.shown}
    </Card>
  );
}
