import { Validator } from '@seriousme/openapi-schema-validator';
import { z } from 'zod';
import {
  Announcement,
  announcementOf,
  api,
  check,
  describeOperation,
  failure,
  fields,
  fullPath,
  methodsOf,
  openApiDocument,
  operationsOf,
  publicError,
  validate,
} from './index.js';

const operations = operationsOf(api);

describe('the operation table', () => {
  it('has each id once, and each method and shape of path once', () => {
    const routes = operations.flatMap((each) =>
      methodsOf(each).map((method) => `${method} ${fullPath(each).replace(/\{\w+/g, '{')}`),
    );
    const names = [...routes, ...operations.map(({ id }) => id)];
    expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
  });

  it('has paths in kebab-case and fields in snake_case', () => {
    const paths = operations.filter(({ bare }) => !bare).map(({ path }) => path);
    expect(paths.filter((path) => !/^(\/([a-z][a-z\d-]*|\{\w+\*?\}))+$/.test(path))).toEqual([]);
    const names = operations.flatMap(({ input }) => Object.keys(input.shape));
    expect(names.filter((name) => !/^[a-z][a-z\d_]*$/.test(name))).toEqual([]);
  });

  it('is a valid OpenAPI 3.1 document', async () => {
    const validator = new Validator();
    const document = JSON.parse(JSON.stringify(openApiDocument('1', announcementOf(operations).routes)));
    expect(await validator.validate(document)).toEqual({ valid: true });
    expect(validator.version).toBe('3.1');
  });

  it('describes each field where a request carries it', () => {
    const start = describeOperation(api.executions.start);
    expect(start.parameters.map((each) => `${each.in} ${each.name}`)).toEqual(['path id', 'header Idempotency-Key']);
    expect(start.requestBody.content['application/json'].schema.required).toEqual(['objective']);
    expect(start['x-permission']).toBe('workforce:execute');
    expect(describeOperation(api.auth.login).security).toEqual([]);
    expect(describeOperation(api.agents.list).parameters).toMatchObject([
      { in: 'query', name: 'q', required: false },
      { in: 'query', name: 'page', required: false },
      { in: 'query', name: 'per_page', required: false },
    ]);
  });
});

describe('fields', () => {
  it.each([
    ['an email', fields.email, ' Ada@Example.com ', 'ada@example.com'],
    ['a name', fields.name, ' Ada 🙂 ', 'Ada 🙂'],
    ['permissions', fields.permissions(), ['agent.read', 'agent:read:*'], ['agent:read:*']],
    ['an integer in a query', fields.queryInteger(1, 100), '20', 20],
  ])('read %s in its one form', (_, schema, given, read) => expect(validate(schema, given)).toEqual(read));

  it.each([
    ['a NUL', fields.text(9), 'a\0'],
    ['half of a surrogate pair', fields.text(9), '\ud83d'],
    ['a line break in a name', fields.name, 'a\nb'],
    ['blank prose', fields.prose(9), ' \n'],
    ['a part of a credit', fields.credits, 0.5],
    ['an exponent in a query', fields.queryInteger(1, 100), '1e1'],
    ['an unknown action', fields.permission, 'agent:fly'],
    ['a secret named like a folder', fields.secretName, '..'],
  ])('refuse %s', (_, schema, given) => expect(check(schema, given).success).toBe(false));
});

describe('a failure', () => {
  const refusalOf = (schema, value) => {
    try {
      return validate(schema, value);
    } catch (error) {
      return failure(error, 'r-1');
    }
  };

  it('names each wrong field by its path', () => {
    const schema = z.strictObject({ models: z.array(z.object({ id: z.string() })) });
    expect(refusalOf(schema, { models: [{}], modles: 1 })).toMatchObject({
      code: 'VALIDATION_ERROR',
      details: [
        { field: 'models.0.id', message: 'is required' },
        { field: 'modles', message: 'is not a known field' },
      ],
      meta: { request_id: 'r-1' },
    });
  });

  it('stays small however much is wrong', () => {
    const body = Object.fromEntries(Array.from({ length: 5000 }, (_, index) => [`${index}${'k'.repeat(500)}`, 1]));
    const refusal = refusalOf(z.strictObject({}), body);
    expect(refusal.error).toContain('and 4997 more');
    expect(JSON.stringify(refusal).length).toBeLessThan(10_000);
  });

  it('tells nothing of an error that was not meant for the caller', () => {
    const told = failure(publicError(new Error('a private detail')), 'r-1');
    expect(told.code).toBe('INTERNAL_ERROR');
    expect(JSON.stringify(told)).not.toContain('private');
  });
});

describe('an announcement', () => {
  const [route] = announcementOf([api.executions.start]).routes;
  const named = (count, from = 0) => Array.from({ length: count }, (_, index) => `thing${from + index}:read`);
  const nested = JSON.parse('['.repeat(20_000) + ']'.repeat(20_000));

  it.each([
    ['an id too long for a subject', [{ id: `a.${'b'.repeat(5000)}` }], '100'],
    ['a long path', [{ path: route.path + '/a'.repeat(100) }], '200'],
    ['a long permission', [{ checks: [`${'a'.repeat(100)}:read`] }], '100'],
    ['a schema too deep to be written out', [{ openapi: { nested } }], '64 deep'],
    ['megabytes of schemas', [{ openapi: { text: 'a'.repeat(2_000_000) } }], 'characters of JSON'],
    ['many permissions', [0, 50, 100, 150].map((from) => ({ checks: named(50, from) })), '200 permissions'],
    ['many scopes', [{ tool: { ...route.tool, uses: named(50) } }], '50 permissions in tools'],
  ])('is refused with %s', (_, changes, message) => {
    const { error } = Announcement.safeParse({ routes: changes.map((change) => ({ ...route, ...change })) });
    expect(error?.issues).toMatchObject([{ message: expect.stringContaining(message) }]);
  });
});
