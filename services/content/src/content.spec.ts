import { TestServices } from '#lib/testing';
import { running } from '../test/desk.js';
import '../test/articles.cases.js';

beforeAll(async () => {
  running.services = await TestServices.start(['content'], { RETINUE_PUBLIC_URL: 'https://retinue.example' });
});
afterAll(() => running.services.stop());
