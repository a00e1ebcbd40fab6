import fc from 'fast-check';
import { coreServices, settleClaims } from './claims.js';

/** A route is its method, its path and perhaps its id. A page is `PAGE` and its path. */
function announcementOf(service, lines) {
  const all = lines
    .map((line) => line.split(' '))
    .map(([method, path, id = `of-${service}.x`]) => ({ method, path, id }));
  const pages = all.filter(({ method }) => method === 'PAGE');
  return { routes: all.filter((each) => !pages.includes(each)), extension: { console: { pages } } };
}

function settle(claims, { hasBilling = true, silent = [] } = {}) {
  const others = coreServices(true).filter((service) => !(service in claims) && !silent.includes(service));
  const all = [...Object.entries(claims), ...others.map((service) => [service, []])];
  const announced = new Map(all.map(([service, routes]) => [service, announcementOf(service, routes)]));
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

it.each([
  ['GET /api/v1/x secrets.mine', 'The group secrets belongs to secrets.'],
  ['GET /api/v1/x ledger.mine', 'The group ledger belongs to billing.'],
  ['GET /api/v1/x tickets.mine', 'The group tickets belongs to addon.'],
  ['GET /inbox', 'It belongs to the console.'],
  ['POST /Sign-In/{x}', 'It belongs to the console.'],
  ['GET /favicon.svg', 'It belongs to the console.'],
  ['GET /{first}/more', 'It belongs to gateway.'],
  ['GET /{all*}', 'It belongs to gateway.'],
  ['GET /desk/{id}', 'It belongs to the pages of addon.'],
  ['GET /extensions/addon/x.js', 'Under /extensions it may have only /extensions/zone/.'],
  ['GET /extensions/{name}/x.js', 'Under /extensions it may have only /extensions/zone/.'],
])('refuses an extension %s', (route, reason) => {
  const addon = ['GET /api/v1/tickets tickets.list', 'PAGE /desk'];
  const { accepted, refused } = settle({ addon, zone: [route, 'GET /extensions/zone/y.js'] }, { hasBilling: false });
  expect(refused).toMatchObject([{ service: 'zone', reason }]);
  expect(accepted).toEqual(['addon GET /api/v1/tickets', 'zone GET /extensions/zone/y.js']);
});

it("gives an extension no page that starts as another's page or route does", () => {
  const claims = { addon: ['PAGE /desk', 'GET /help/{id}'], zone: ['PAGE /Desk/new', 'PAGE /help', 'PAGE /zone'] };
  const announced = new Map(Object.entries(claims).map(([name, lines]) => [name, announcementOf(name, lines)]));
  expect(Object.fromEntries(settleClaims(announced, []).pageRoots)).toEqual({ desk: 'addon', zone: 'zone' });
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
