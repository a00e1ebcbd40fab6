import { fields, group, list, operation } from '#lib/contracts';
import { z } from 'zod';
import { siteSlug } from './fields.js';

const SiteView = z.object({
  account_id: fields.id,
  slug: z.string(),
  name: z.string(),
  description: z.string(),
  language: z.string(),
  url: z.string(),
  closed_reason: z.string().nullable().describe('Why the public cannot read it. Null if it can.'),
  taken_down_at: fields.timestamp.nullable(),
  created_at: fields.timestamp,
  updated_at: fields.timestamp,
});

const language = z
  .string()
  .max(35)
  .regex(/^[a-z]{2,3}(-[a-z\d]{2,8})*$/i, 'must be a language tag, such as en or pt-BR');

export const sites = group('content', 'sites', {
  get: operation({
    method: 'GET',
    path: '/kb/site',
    summary: "Read the account's public site",
    access: 'site:read',
    output: SiteView,
  }),
  update: operation({
    method: 'PUT',
    path: '/kb/site',
    summary: "Change the account's public site",
    description: 'Only the named fields change. A new slug changes the address of every public page.',
    access: 'site:update',
    input: {
      name: fields.name.optional(),
      slug: siteSlug.optional(),
      description: fields.text(500).optional(),
      language: language.optional(),
    },
    output: SiteView,
    example: { name: 'Help centre', language: 'en' },
  }),
});

export const adminSites = group('content', 'adminSites', {
  list: list({
    method: 'GET',
    path: '/admin/sites',
    summary: "List every account's site",
    access: 'admin.site:read',
    input: { q: fields.line(200).optional() },
    output: SiteView,
  }),
  takeDown: operation({
    method: 'POST',
    path: '/admin/sites/{account_id}/take-down',
    summary: "Close an account's site to the public",
    description: 'The account keeps its articles and pages, and is shown the reason.',
    access: 'admin.site:update',
    input: { account_id: fields.id, reason: fields.line(500) },
    output: SiteView,
    example: { reason: 'It advertises counterfeit goods.' },
  }),
  reinstate: operation({
    method: 'POST',
    path: '/admin/sites/{account_id}/reinstate',
    summary: 'Open a site that was taken down',
    access: 'admin.site:update',
    input: { account_id: fields.id },
    output: SiteView,
  }),
});
