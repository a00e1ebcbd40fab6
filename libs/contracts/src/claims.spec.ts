import fc from 'fast-check';
import { coreServices, settleClaims } from './claims.js';

const announcementOf = (routes) => ({
  routes: routes.map((route) => ({ method: route.split(' ')[0], path: route.split(' ')[1] })),
});

function settle(claims, { hasBilling = true, silent = [] } = {}) {
  const others = coreServices(true).filter((service) => !(service in claims) && !silent.includes(service));
  const all = [...Object.entries(claims), ...others.map((service) => [service, []])];
  const announced = new Map(all.map(([service, routes]) => [service, announcementOf(routes)]));
  const { accepted, refused } = settleClaims(announced, coreServices(hasBilling));
  return { accepted: accepted.map(({ service, method, path }) => `${service} ${method} ${path}`), refused };
}

it('refuses a route of the same method and shape, whatever its parameters are called', () => {
  expect(settle({ addon: ['GET /a/{name}', 'PUT /a/{name}'], secrets: ['GET /a/{id}'] })).toEqual({
    accepted: ['secrets GET /a/{id}', 'addon PUT /a/{name}'],
    refused: [{ service: 'addon', route: 'GET /a/{name}', reason: 'It belongs to secrets.' }],
  });
});

it("keeps an extension from taking part of another's route, and lets a service refine its own", () => {
  const { accepted } = settle({ addon: ['PUT /a/KEY', 'PUT /a/{id}/more'], secrets: ['PUT /a/{name}', 'PUT /a/all'] });
  expect(accepted).toEqual(['secrets PUT /a/{name}', 'secrets PUT /a/all', 'addon PUT /a/{id}/more']);
});

it.each(['/health/ready', '/api/openapi.json', '/api/docs/x.js', '/assets/{file}', '/{page}', '/api/{name}'])(
  'gives %s to no service',
  (path) => {
    expect(settle({ identity: [`GET ${path}`] })).toMatchObject({
      accepted: [],
      refused: [{ reason: 'It belongs to gateway.' }],
    });
  },
);

it("counts a wildcard as all that is under it, the gateway's own paths too", () => {
  const addon = ['GET /a/b/c', 'GET /a', 'GET /b/{all*}', 'GET /c/{all*}', 'GET /api/{all*}'];
  const { accepted } = settle({ addon, secrets: ['GET /a/{all*}', 'GET /a/b', 'GET /a/{more*}', 'GET /b/{id}/c'] });
  expect(accepted).toEqual([
    ...['secrets GET /a/{all*}', 'secrets GET /a/b', 'secrets GET /b/{id}/c'],
    ...['addon GET /a', 'addon GET /c/{all*}'],
  ]);
});

it('serves no extension until it is known what the core claims', () => {
  const claims = { addon: ['GET /a'], secrets: ['GET /b'] };
  expect(settle(claims, { silent: ['identity'] }).accepted).toEqual(['secrets GET /b']);
});

it("ignores billing's announcement when billing is off", () => {
  expect(settle({ billing: ['GET /a'] }, { hasBilling: false })).toEqual({ accepted: [], refused: [] });
});

it('decides alike in whatever order the announcements came', () => {
  const route = fc.constantFrom('GET /a/{x}', 'GET /a/b', 'GET /a/{y}', 'PUT /a/b', 'GET /c');
  const names = ['identity', 'orchestrator', 'addon', 'zone'];
  const order = fc.shuffledSubarray(names, { minLength: names.length });
  const routes = fc.record(Object.fromEntries(names.map((name) => [name, fc.array(route, { maxLength: 3 })])));
  const property = fc.property(routes, order, (claims, shuffled) => {
    expect(settle(Object.fromEntries(shuffled.map((name) => [name, claims[name]])))).toEqual(settle(claims));
  });
  fc.assert(property, { seed: 1 });
});
