import { ACTIONS, OPERATORS } from '#lib/authz';
import { z } from 'zod';
import { id, line, name, permission, removed, stored, text } from '../fields.js';
import { group, list, operation } from '../operation.js';
import { Me } from './auth.js';

export const ATTRIBUTE_NAME = /^[a-z][a-z0-9_]{0,49}$/;
const MAX_ATTRIBUTES = 50;

const scalar = (max: number) => z.union([text(max), z.number(), z.boolean()]);
const attributesOf = <Value extends z.ZodType>(value: Value) =>
  z
    .record(z.string().regex(ATTRIBUTE_NAME, 'must be lower-case letters, digits and "_"'), value)
    .refine((all) => Object.keys(all).length <= MAX_ATTRIBUTES, `must be at most ${MAX_ATTRIBUTES}`);

const userAttributes = attributesOf(z.union([scalar(200), z.array(text(50)).max(20)]));
export const resourceAttributes = attributesOf(z.union([scalar(2000), z.array(scalar(2000)).max(1000), z.null()]));

const ids = z.array(id).max(100).default([]);
const subjects = z.strictObject({
  everyone: z.boolean().default(false),
  users: ids,
  groups: ids,
  roles: ids,
  keys: ids.describe('API keys, agent keys and service accounts.'),
});

const Condition = z.strictObject({
  attribute: line(100).describe('Such as `resource.name`, `subject.email` or `subject.custom.department`.'),
  operator: z.enum(OPERATORS),
  value: z.union([scalar(200), z.array(scalar(200)).min(1).max(100)]).optional(),
  value_from: line(100).optional().describe("In place of `value`: one of the subject's attributes."),
});

const written = {
  name,
  description: text(500),
  effect: z.enum(['allow', 'deny']),
  enabled: z.boolean(),
  subjects,
  actions: z
    .array(z.enum([...ACTIONS, 'manage', '*']))
    .min(1)
    .max(10),
  resources: z.array(line(150)).min(1).max(50).describe('Each is a kind, `kind:own`, `kind:ID`, or `*`.'),
  conditions: z.array(Condition).max(10).describe('All must hold.'),
};

export const Policy = z.object({
  ...stored,
  ...written,
  permissions: z.array(z.string()).describe('What its actions and resources come to.'),
});
export type Policy = z.output<typeof Policy>;

export const Decision = z.object({
  allowed: z.boolean(),
  reason: z.string(),
  decided_by: z.object({
    kind: z.enum(['role', 'policy', 'scope', 'default']),
    id: id.optional(),
    name: z.string().optional(),
    group: z.string().optional().describe('The group that the role came by.'),
    inherited_from: z.string().optional().describe("The role's ancestor that lists the permission."),
  }),
  missing_attributes: z.array(z.string()).describe('Those that a policy asked for and `resource` left out.'),
});
export type Decision = z.output<typeof Decision>;

const question = { permission, resource: resourceAttributes.default({}) };
const explaining = {
  method: 'POST',
  audit: false,
  output: Decision,
  example: { permission: 'agent:read', resource: { name: 'Writer' } },
} as const;

const RULE = 'You must hold all that it allows or denies, and it must take nothing from you or from the last owner.';
const audit = { fields: ['effect', 'actions', 'resources'] };
const Attributes = z.object({ attributes: userAttributes });

export const policies = group('identity', 'policies', {
  create: operation({
    method: 'POST',
    path: '/policies',
    summary: 'Make a policy',
    description: RULE,
    access: 'policy:create',
    status: 201,
    audit,
    input: {
      ...written,
      description: written.description.default(''),
      enabled: written.enabled.default(true),
      conditions: written.conditions.default([]),
    },
    output: Policy,
    example: {
      name: 'Finance reveals its own secrets',
      effect: 'allow',
      subjects: { everyone: true },
      actions: ['reveal'],
      resources: ['secret'],
      conditions: [
        { attribute: 'subject.custom.department', operator: 'eq', value: 'finance' },
        { attribute: 'resource.name', operator: 'contains', value: 'FINANCE_' },
      ],
    },
  }),
  list: list({ method: 'GET', path: '/policies', summary: 'List policies', access: 'policy:read', output: Policy }),
  get: operation({
    method: 'GET',
    path: '/policies/{id}',
    summary: 'Read a policy',
    access: 'policy:read',
    input: { id },
    output: Policy,
  }),
  update: operation({
    method: 'PATCH',
    path: '/policies/{id}',
    summary: 'Change, enable or disable a policy',
    description: `Each field that is given replaces the old one whole. ${RULE}`,
    access: 'policy:update',
    audit,
    input: { id, ...z.object(written).partial().shape },
    output: Policy,
    example: { enabled: false },
  }),
  remove: operation({
    method: 'DELETE',
    path: '/policies/{id}',
    summary: 'Remove a policy',
    description: RULE,
    access: 'policy:delete',
    input: { id },
    output: removed,
  }),
  attributes: operation({
    method: 'GET',
    path: '/users/{id}/attributes',
    summary: "Read the attributes that policies see as a user's `subject.custom`",
    access: 'policy:read',
    input: { id },
    output: Attributes,
  }),
  setAttributes: operation({
    method: 'PUT',
    path: '/users/{id}/attributes',
    summary: "Replace another user's attributes",
    description: 'You must hold all that the user does, and all that the policies which read a changed one speak of.',
    access: 'policy:admin',
    audit: { fields: ['attributes'] },
    input: { id, attributes: userAttributes },
    output: Attributes,
    example: { attributes: { department: 'finance' } },
  }),
  permissionsOf: operation({
    method: 'GET',
    path: '/users/{id}/permissions',
    summary: "List what a user's roles and policies come to",
    description: 'As `/auth/me` would on their signing in. A suspension is not taken into account.',
    access: 'policy:read',
    input: { id },
    output: Me.pick({ permissions: true, conditional_permissions: true }),
  }),
  explain: operation({
    ...explaining,
    path: '/auth/me/explain',
    summary: 'Say whether this credential may do something, and which role, scope or policy decides',
    access: 'signed-in',
    input: question,
  }),
  explainFor: operation({
    ...explaining,
    path: '/users/{id}/explain',
    summary: 'Say the same of a user, a key or a service account',
    access: 'policy:read',
    input: { id, ...question },
  }),
});

export const policiesApi = { policies };
