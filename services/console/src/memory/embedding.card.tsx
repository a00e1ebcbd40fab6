import { api, type MemorySettings } from '#lib/contracts';
import { CircleAlert } from 'lucide-react';
import { useState } from 'react';
import { useAct } from '../api/actions.js';
import { useRead } from '../api/reads.js';
import { ModelField, providerOf, useProviders } from '../models/model.field.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Choice, Choices } from '../ui/choice.js';
import { Facts } from '../ui/facts.js';
import { FormDialog } from '../ui/form.dialog.js';
import { count, number } from '../ui/format.js';
import { Notice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';
import { useDialog } from '../ui/use-dialog.js';

interface DialogProps {
  id: string;
  settings: MemorySettings;
  onClose(): void;
}

export function EmbeddingCard({ id, mayChange }: { id: string; mayChange: boolean }) {
  const dialog = useDialog();
  const providers = useProviders().data;
  return (
    <Loaded query={useRead(api.memory.settings, { id })}>
      {(settings) => {
        const { embedding, dimensions, progress, last_error, vector_search } = settings;
        const props = { id, settings, onClose: dialog.close };
        const provider = providerOf(providers, embedding ?? undefined);
        return (
          <Card title="Search by meaning">
            {embedding ? (
              <Facts
                facts={[
                  ['Model', <code className="text-xs">{embedding.model}</code>],
                  provider && ['Provider', provider.name],
                  ['Embedded', `${number(progress.embedded)} of ${number(progress.entries)}`],
                  progress.waiting > 0 && ['Waiting', number(progress.waiting)],
                  progress.text_only > 0 && ['By words only', number(progress.text_only)],
                  ['Dimensions', dimensions && number(dimensions)],
                  ['Vector search', vector_search === 'pgvector' ? 'pgvector' : 'Built in'],
                ]}
              />
            ) : (
              <p className="text-sm text-muted">
                Off. Entries are found by their words. With an embedding model they are also found by what they mean.
              </p>
            )}
            {last_error && (
              <Notice tone="warn" icon={CircleAlert} title="Embedding failed.">
                {last_error}
              </Notice>
            )}
            {mayChange && (
              <div className="flex flex-wrap gap-2">
                <Button onClick={() => dialog.open(<ModelDialog {...props} />)}>
                  {embedding ? 'Change the model' : 'Choose a model'}
                </Button>
                {embedding && <Button onClick={() => dialog.open(<ReembedDialog {...props} />)}>Embed again</Button>}
              </div>
            )}
            {dialog.shown}
          </Card>
        );
      }}
    </Loaded>
  );
}

function ModelDialog({ id, settings: { embedding, progress }, onClose }: DialogProps) {
  const [choice, choose] = useState(embedding ?? undefined);
  const save = useAct(api.memory.configure, { inForm: true, done: 'Saved.', onSuccess: onClose });
  return (
    <FormDialog
      title="Embedding model"
      description={`A change drops the old vectors. A new model embeds every entry in the background, for credits. Memory has ${count(progress.entries, 'entry', 'entries')}.`}
      submit="Save"
      mutation={save}
      onSubmit={() => save.mutate({ id, embedding: choice ?? null })}
      onClose={onClose}
    >
      <ModelField
        name="embedding"
        label="Model"
        kinds={['embedding']}
        none="None: by words only"
        value={choice}
        onChange={choose}
      />
    </FormDialog>
  );
}

function ReembedDialog({ id, settings: { progress }, onClose }: DialogProps) {
  const start = useAct(api.memory.reembed, {
    inForm: true,
    done: 'Embedding goes on in the background.',
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title="Embed again?"
      description="It runs in the background, in your name, and costs credits."
      submit="Embed"
      mutation={start}
      onSubmit={(value) => start.mutate({ id, all: value('all') === 'yes' })}
      onClose={onClose}
    >
      <Choices label="Entries">
        <Choice name="all" value="no" defaultChecked heading="Those without a vector">
          {count(progress.entries - progress.embedded, 'entry', 'entries')}.
        </Choice>
        <Choice name="all" value="yes" heading="All of them">
          {count(progress.entries, 'entry', 'entries')}. For when another model has taken the same name.
        </Choice>
      </Choices>
    </FormDialog>
  );
}
