import { clientOf } from '#lib/client';
import { contentApi } from '../../services/content/src/api/index.js';

export async function contentOf(visit, { api, email, password }) {
  const { access_token } = await api.auth.login({ email, password });
  return clientOf(contentApi, { baseUrl: visit.stack.url, token: access_token });
}

export const publishWith = (content, fields) =>
  content.articles.create({ content: 'Some text.', status: 'published', is_public: true, ...fields });

export async function picture(page, colour) {
  const address = await page.evaluate((end) => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 900, height: 400 });
    const pen = canvas.getContext('2d');
    const shade = pen.createLinearGradient(0, 0, 900, 400);
    [end, '#4f4fd4'].forEach((each, at) => shade.addColorStop(at, each));
    Object.assign(pen, { fillStyle: shade }).fillRect(0, 0, 900, 400);
    return canvas.toDataURL('image/jpeg');
  }, colour);
  return Buffer.from(address.split(',')[1], 'base64');
}
