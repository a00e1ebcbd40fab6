import type { InputOf } from '#lib/client';
import type { api, Model, Provider } from '#lib/contracts';
import { client } from '../api/client.js';

export type NewModel = NonNullable<InputOf<typeof api.providers.update>['models']>[number];

export const isPriced = (model: Model): boolean => model.input_price + model.output_price + model.call_price > 0;

/** The API replaces the whole list, so the change is made to the list as it is now, and not as the page last saw it. */
export async function changeModels(id: string, change: (models: Model[]) => NewModel[]): Promise<Provider> {
  const { models } = await client.providers.get({ id });
  return client.providers.update({ id, models: change(models) });
}

export const addModels = (id: string, added: NewModel[]): Promise<Provider> =>
  changeModels(id, (models) => [...models, ...added.filter((each) => !models.some((model) => model.id === each.id))]);
