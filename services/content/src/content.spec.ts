import { TestServices } from '#lib/testing';
import { running } from '../test/desk.js';
import '../test/articles.cases.js';
import '../test/attachments.cases.js';
import '../test/comments.cases.js';
import '../test/editorial.cases.js';
import '../test/reader.cases.js';
import '../test/arranging.cases.js';
import '../test/markdown.cases.js';
import '../test/search.cases.js';
import '../test/tools.cases.js';

beforeAll(async () => {
  running.services = await TestServices.start(['content'], {
    RETINUE_PUBLIC_URL: 'https://retinue.example',
    RETINUE_CONTENT_NOTICE_HOUR: '0',
    RETINUE_CONTENT_STORAGE_MIB: '2',
  });
});
afterAll(() => running.services.stop());
