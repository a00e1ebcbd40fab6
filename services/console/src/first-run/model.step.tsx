import { api, type Provider } from '#lib/contracts';
import { useState } from 'react';
import { useWork } from '../api/actions.js';
import { useCan } from '../api/permissions.js';
import { addModels } from '../models/catalogue.js';
import { CheckNotice } from '../models/check.notice.js';
import { type Connected, ConnectForm } from '../models/connect.form.js';
import { firstModel, type ModelChoice, ModelField, providerOf } from '../models/model.field.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { SelectField, TextField } from '../ui/fields.js';
import { Form, type Values } from '../ui/form.js';
import { RehearsalNotice } from '../ui/labels.js';
import type { Chosen } from './welcome.page.js';

const IDLE = { error: null, isPending: false };

interface StepProps {
  providers: Provider[];
  onChosen(chosen: Chosen): void;
}

export function ModelStep({ providers, onChosen }: StepProps) {
  const can = useCan();
  const mayConnect = can(api.providers.create) && can(api.providers.update);
  const [connects, setConnects] = useState(() => mayConnect && !firstModel(providers, ['text']));
  const [connected, setConnected] = useState<Connected>();
  if (connected)
    return (
      <Card title="Which model should the agents use?">
        <CheckNotice check={connected.check} />
        <OfferForm {...connected} onChosen={onChosen} />
      </Card>
    );
  if (connects)
    return (
      <Card title="Connect a model">
        <ConnectForm
          kind="text"
          leave={firstModel(providers, ['text']) && <Button onClick={() => setConnects(false)}>Back</Button>}
          onConnected={setConnected}
        />
      </Card>
    );
  return <ReadyCard {...{ providers, onChosen }} onConnect={mayConnect ? () => setConnects(true) : undefined} />;
}

function ReadyCard({ providers, onChosen, onConnect }: StepProps & { onConnect?: () => void }) {
  const [picked, pick] = useState<ModelChoice>();
  const choice = picked ?? firstModel(providers, ['text']);
  const provider = providerOf(providers, choice);
  return (
    <Card title={choice ? 'A model is ready' : 'Ask an administrator to connect a model'}>
      <Form
        mutation={IDLE}
        onSubmit={() => provider && choice && onChosen({ provider, model: choice.model })}
        buttons={
          <>
            {onConnect && <Button onClick={onConnect}>Connect your own model</Button>}
            <Button type="submit" variant="primary">
              Continue
            </Button>
          </>
        }
      >
        <ModelField name="model" label="Model" kinds={['text']} value={choice} onChange={pick} />
        <RehearsalNotice labels={[provider?.label ?? null]} />
      </Form>
    </Card>
  );
}

function OfferForm({ provider, check, onChosen }: Connected & Pick<StepProps, 'onChosen'>) {
  const offers = check?.offers.filter(({ kind }) => kind === 'text') ?? [];
  const add = useWork(
    async (value: Values): Promise<Chosen> => {
      const model = value('models').trim();
      return {
        model,
        provider: await addModels(provider.id, [offers.find(({ id }) => id === model) ?? { id: model }]),
      };
    },
    { also: [api.providers.update], inForm: true, onSuccess: onChosen },
  );
  const hint = 'It must be able to call tools. More models, and prices in credits, can be added under Models.';
  const options = offers.map(({ id }) => ({ value: id, label: id }));
  return (
    <Form
      mutation={add}
      onSubmit={add.mutate}
      buttons={
        <Button type="submit" variant="primary" busy={add.isPending}>
          Continue
        </Button>
      }
    >
      {offers.length > 0 ? (
        <SelectField
          name="models"
          label="Model"
          required
          autoFocus
          hint={hint}
          options={offers.length > 1 ? [{ value: '', label: 'Choose a model' }, ...options] : options}
        />
      ) : (
        <TextField name="models" label="The model’s id" mono autoFocus maxLength={200} hint={hint} />
      )}
    </Form>
  );
}
