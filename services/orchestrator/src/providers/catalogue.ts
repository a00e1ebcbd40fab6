import { invalid, MAX_MODELS, Model, PROVIDER_FACTS, type ProviderType, type SyncReport } from '#lib/contracts';
import type { Offer } from '../models/dialects/dialect.js';

/** Every call holds credits for its longest reply, so a model's own limit, which may be 128,000, is too dear to start at. */
const LONGEST_FIRST_REPLY = 16_384;

export const isPriced = (model: Model): boolean => model.input_price + model.output_price + model.call_price > 0;

export function checkKinds(type: ProviderType, models: Model[]): void {
  const { kinds } = PROVIDER_FACTS[type];
  const index = models.findIndex(({ kind }) => !kinds.includes(kind));
  const kind = models[index]?.kind;
  if (kind)
    throw invalid(`models.${index}.kind`, `cannot be ${kind}, since the type ${type} runs only ${kinds.join(', ')}`);
}

/** A size may have been lowered on purpose, so only one that is over the provider's own is changed. */
const within = (model: Model, offer: Offer): Model => ({
  ...model,
  context_tokens: Math.min(model.context_tokens, offer.context_tokens ?? Infinity),
  max_output_tokens: Math.min(model.max_output_tokens, offer.max_output_tokens ?? Infinity),
});

export function modelOf({ max_output_tokens: most, ...offer }: Offer): Model | undefined {
  const { data } = Model.safeParse({ ...offer, max_output_tokens: most && Math.min(most, LONGEST_FIRST_REPLY) });
  return offer.kind && data?.id === offer.id ? data : undefined;
}

/** A provider's models after a look at its list. `mayAdd` is off for a shared one, where a new model would be free. */
export function synced(
  current: Model[],
  offers: Offer[],
  { inUse, mayAdd }: { inUse: string[]; mayAdd: boolean },
): { models: Model[] } & SyncReport {
  const report: SyncReport = { added: [], resized: [], removed: [], unlisted: [], skipped: [] };
  const unseen = new Map(offers.map((offer) => [offer.id, offer]));
  const models: Model[] = [];

  for (const model of current) {
    const offer = unseen.get(model.id);
    unseen.delete(model.id);
    if (offer) {
      const next = within(model, offer);
      if (next.context_tokens < model.context_tokens || next.max_output_tokens < model.max_output_tokens)
        report.resized.push(model.id);
      models.push(next);
    } else if (isPriced(model) || inUse.includes(model.id)) {
      report.unlisted.push(model.id);
      models.push(model);
    } else report.removed.push(model.id);
  }
  for (const offer of unseen.values()) {
    const model = mayAdd && models.length < MAX_MODELS ? modelOf(offer) : undefined;
    if (model) models.push(model);
    (model ? report.added : report.skipped).push(offer.id);
  }
  return { models, ...report };
}
