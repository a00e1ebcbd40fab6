import { announcementOf, operationsOf } from '#lib/contracts';
import { contentApi } from '../src/api/index.js';

it('leaves publishing to the tools that are named for it, so that an agent can be kept from it', () => {
  const { routes } = announcementOf(operationsOf(contentApi).filter(({ tool, method }) => tool && method !== 'GET'));
  const taking = (field) =>
    routes.filter(({ tool }) => field in tool.input_schema.properties).map(({ tool }) => tool.name);
  expect(taking('status')).toEqual([]);
  expect(taking('is_public')).toEqual(['create_article', 'publish_article']);
});
