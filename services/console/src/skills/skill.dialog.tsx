import { Pencil } from 'lucide-react';
import { useState } from 'react';
import { useCan } from '../api/permissions.js';
import { useRead } from '../api/reads.js';
import { Button } from '../ui/button.js';
import { Dialog } from '../ui/dialog.js';
import { Facts } from '../ui/facts.js';
import { Markdown } from '../ui/markdown.js';
import { Loaded } from '../ui/states.js';
import { type Holder, HOLDERS } from './holders.js';
import { InstallDialog } from './install.dialog.js';
import { MAIN_FILE } from './skill-files.js';

export default function SkillDialog({ of, id, name, onClose }: Holder & { name: string; onClose(): void }) {
  const can = useCan();
  const [isEditing, setEditing] = useState(false);
  const query = useRead(HOLDERS[of].get, { id, name });
  const skill = query.data;
  const others = skill?.files.filter((path) => path !== MAIN_FILE) ?? [];
  if (isEditing) return <InstallDialog {...{ of, id, skill, onClose }} />;
  return (
    <Dialog wide title={name} description={skill?.description} onClose={onClose}>
      <Loaded query={query}>
        {({ instructions }) => (
          <div
            role="group"
            aria-label="Instructions"
            tabIndex={0}
            className="max-h-[55dvh] overflow-y-auto rounded-lg border p-4"
          >
            <Markdown text={instructions} />
          </div>
        )}
      </Loaded>
      {others.length > 0 && <Facts facts={[['Other files', others.join(', ')]]} />}
      <div className="flex justify-end gap-2">
        {/* Installing replaces the whole folder, and the API does not give the other files' content. */}
        {skill && others.length === 0 && can(HOLDERS[of].install, { id }) && (
          <Button icon={Pencil} onClick={() => setEditing(true)}>
            {skill.source === 'built_in' ? 'Write your own version' : 'Edit'}
          </Button>
        )}
        <Button onClick={onClose}>Close</Button>
      </div>
    </Dialog>
  );
}
