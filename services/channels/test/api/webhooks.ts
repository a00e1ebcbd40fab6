/** Odd input makes more endpoints than an account may have, so the oldest give way. */
async function makeRoom({ client }) {
  const { items } = await client.webhookEndpoints.list({ per_page: 100 });
  await Promise.allSettled(items.slice(12).map(({ id }) => client.webhookEndpoints.remove({ id })));
  return {};
}

async function endpoint(account) {
  await makeRoom(account);
  return account.client.webhookEndpoints.create({ url: account.modelUrl, event_types: ['secret.expiring'] });
}

export const resources = {
  '/webhook-endpoints/{id}': endpoint,
  '/webhook-endpoints/{id}/deliveries/{delivery_id}': ({ client }, { id }) => client.webhookDeliveries.test({ id }),
};

export const preparations = { 'webhookEndpoints.create': makeRoom };

// Only the mock's address is ever given.
export const pinned = { 'webhookEndpoints.create': ['url'], 'webhookEndpoints.update': ['url'] };
