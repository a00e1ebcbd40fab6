import { type Principal } from '#lib/authz';
import { type Operation } from '#lib/contracts';
import { Database, newId } from '#lib/database';
import { somePrincipal, type TestServices } from '#lib/testing';
import { contentApi } from '../src/api/index.js';

const MEMBER = ['article', 'page'].flatMap((kind) =>
  ['read:*', 'create:*', 'update:own', 'delete:own'].map((rest) => `${kind}:${rest}`),
);

/** The services that content.spec.ts starts for every file of cases. */
export const running = {} as { services: TestServices };

export const database = () => running.services.get('content', Database);

/** Calls as a principal, or as a guest. */
export const as =
  (principal?: Principal) =>
  <Op extends Operation>(operation: Op, input = {}, options = {}) =>
    running.services.call(principal, operation, input, options);

export const guest = as();

/** An account of its own: its owner, two members who write but do not publish, and a way to add others. */
export function someDesk() {
  const principal = somePrincipal();
  const colleague = (permissions: string[], more = {}) => ({ ...principal, user_id: newId(), permissions, ...more });
  const [owner, author] = [as(principal), colleague(MEMBER)];
  const write = (fields = {}, call = owner) =>
    call(contentApi.articles.create, { title: 'A title', content: 'Some text.', ...fields });
  return {
    principal,
    colleague,
    owner,
    authorPrincipal: author,
    author: as(author),
    member: as(colleague(MEMBER)),
    write,
    publish: (fields = {}) => write({ status: 'published', is_public: true, ...fields }),
  };
}

export const refusal = (answer: Promise<unknown>) =>
  answer.then(
    () => 'no refusal',
    (error: { status: number }) => error.status,
  );
