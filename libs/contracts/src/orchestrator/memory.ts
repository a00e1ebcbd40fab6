import { z } from 'zod';
import { id, line, prose, removed, timestamp } from '../fields.js';
import { group, list, operation } from '../operation.js';
import { modelId } from './providers.js';

export const MEMORY_LIMITS = {
  entryCharacters: 4000,
  queryCharacters: 8000,
  searchResults: 20,
  documentBytes: 10 * 1024 * 1024,
  documentCharacters: 2_000_000,
  /** For each workforce, from notes and documents. More are refused. */
  givenEntries: 20_000,
  /** For each workforce, from executions. More push out the oldest. */
  learnedEntries: 10_000,
  dimensions: 8192,
} as const;

const kind = z.enum(['note', 'document', 'result', 'subtask', 'message']);

export const MemoryEntry = z.object({
  id,
  kind: kind.describe('A person added a `note` or uploaded a `document`. The others come from executions.'),
  text: z.string(),
  embedded: z.boolean().describe('Whether it can be found by meaning, and not only by its words.'),
  document_id: id.nullable(),
  document_name: z.string().nullable(),
  execution_id: id.nullable(),
  created_by: id.nullable(),
  created_at: timestamp,
});
export type MemoryEntry = z.output<typeof MemoryEntry>;

export const MemoryDocument = z.object({
  id,
  name: z.string(),
  format: z.enum(['text', 'markdown', 'html', 'pdf', 'docx']),
  size: z.int().describe('Of the file, in bytes. Only its text is kept.'),
  entries: z.int(),
  embedded: z.int().describe('How many of its entries have a vector.'),
  warning: z.string().nullable().describe('What part of the file could not be read.'),
  source: z
    .object({
      extension: z.string(),
      key: z.string(),
      path: z.string().nullable().describe('The page of the console that shows the original.'),
    })
    .nullable()
    .describe('The extension that keeps it here, and may replace or remove it. Null for an upload.'),
  created_by: id,
  created_at: timestamp,
});
export type MemoryDocument = z.output<typeof MemoryDocument>;

const embedding = z.strictObject({ provider_id: id, model: modelId });

export const MemorySettings = z.object({
  embedding: embedding.nullable(),
  dimensions: z.int().nullable().describe('Null until the model first answers.'),
  progress: z.object({
    entries: z.int(),
    embedded: z.int(),
    waiting: z.int().describe('These will be embedded in the background.'),
    text_only: z.int().describe('These have no vector and wait for none, until someone asks to re-embed.'),
  }),
  last_error: z.string().nullable().describe('Why embedding last failed. Null once it works again.'),
  vector_search: z.enum(['pgvector', 'built_in']),
});
export type MemorySettings = z.output<typeof MemorySettings>;

const reading = { access: 'workforce:read', narrowable: true } as const;
const writing = { access: 'workforce:update', narrowable: true } as const;

export const memory = group('orchestrator', 'memory', {
  add: operation({
    method: 'POST',
    path: '/workforces/{id}/memory/entries',
    summary: "Add a note to a workforce's memory",
    description: 'It is stored at once. If it cannot be embedded now, it waits, and is found by its words meanwhile.',
    ...writing,
    status: 201,
    idempotent: true,
    input: { id, text: prose(MEMORY_LIMITS.entryCharacters) },
    output: MemoryEntry,
    example: { text: 'Refunds above 500 euros need a second signature.' },
  }),
  list: list({
    method: 'GET',
    path: '/workforces/{id}/memory/entries',
    summary: "List the entries of a workforce's memory",
    description: "Newest first, but one document's entries in reading order.",
    ...reading,
    input: { id, kind: kind.optional(), document_id: id.optional(), execution_id: id.optional() },
    output: MemoryEntry,
  }),
  remove: operation({
    method: 'DELETE',
    path: '/workforces/{id}/memory/entries/{entry_id}',
    summary: 'Remove an entry',
    ...writing,
    input: { id, entry_id: id },
    output: removed,
  }),
  search: operation({
    method: 'POST',
    path: '/workforces/{id}/memory/search',
    summary: "Search a workforce's memory, as its agents do",
    tool: {
      name: 'search_memory',
      description: "Search what a workforce remembers. `id` is the workforce's. Embedding the query may cost credits.",
      hints: { read_only: true },
    },
    description:
      'Embedding the query costs credits, and needs `workforce:execute` or `workforce:update`. When it cannot be ' +
      'embedded, full-text search serves alone, and `notice` says why.',
    ...reading,
    input: {
      id,
      query: prose(MEMORY_LIMITS.queryCharacters),
      limit: z.int().min(1).max(MEMORY_LIMITS.searchResults).default(3),
    },
    output: z.object({
      mode: z.enum(['hybrid', 'full_text']),
      notice: z.string().nullable(),
      results: z.array(
        MemoryEntry.extend({ similarity: z.number().nullable().describe('The cosine, if both sides have a vector.') }),
      ),
    }),
    example: { query: 'Who signs large refunds?' },
  }),
  ingest: operation({
    method: 'POST',
    path: '/workforces/{id}/memory/documents',
    summary: 'Read a text, Markdown, HTML, PDF or docx file into memory',
    ...writing,
    status: 201,
    idempotent: true,
    upload: { maxBytes: MEMORY_LIMITS.documentBytes },
    input: {
      id,
      name: line(255).describe("The file's name."),
      charset: line(40)
        .optional()
        .describe('For a text in a code page that it does not declare, such as windows-1252.'),
    },
    output: MemoryDocument,
    example: { name: 'handbook.md', file: '# Refunds\n\nRefunds above 500 euros need a second signature.\n' },
  }),
  documents: list({
    method: 'GET',
    path: '/workforces/{id}/memory/documents',
    summary: "List the documents in a workforce's memory",
    ...reading,
    input: { id },
    output: MemoryDocument,
  }),
  removeDocument: operation({
    method: 'DELETE',
    path: '/workforces/{id}/memory/documents/{document_id}',
    summary: 'Remove a document and its entries',
    ...writing,
    input: { id, document_id: id },
    output: removed,
  }),
  settings: operation({
    method: 'GET',
    path: '/workforces/{id}/memory/settings',
    summary: "Read a memory's embedding model, its progress and its last error",
    ...reading,
    input: { id },
    output: MemorySettings,
  }),
  configure: operation({
    method: 'PUT',
    path: '/workforces/{id}/memory/settings',
    summary: "Choose a memory's embedding model, or none",
    description: 'Another model drops the old vectors, and embeds every entry again in the background, for credits.',
    ...writing,
    input: { id, embedding: embedding.nullable() },
    output: MemorySettings,
    example: { embedding: { provider_id: '0192f5e0-0000-7000-8000-000000000001', model: 'text-embedding-3-small' } },
  }),
  reembed: operation({
    method: 'POST',
    path: '/workforces/{id}/memory/re-embed',
    summary: 'Embed the entries that have no vector, in the background',
    ...writing,
    status: 202,
    idempotent: true,
    input: {
      id,
      all: z
        .boolean()
        .default(false)
        .describe('Drop the vectors first, as when another model has taken the same name.'),
    },
    output: MemorySettings,
  }),
});

export const memoryApi = { memory };
