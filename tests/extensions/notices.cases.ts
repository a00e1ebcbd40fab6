import { clientOf, createClient } from '#lib/client';
import { eventually, inFull, startStack } from '#lib/testing';
import { contentApi } from '../../services/content/src/api/index.js';
import { MOST_LISTED } from '../../services/content/src/editorial/letters.js';
import { Mailbox, PUBLIC_URL } from '../../services/identity/test/mailbox.js';

export default function noticesCases() {
  // The shared instance has no mail server.
  inFull('the longest overdue notice arrives as mail, though identity was down when it was sent', async () => {
    const mailbox = await Mailbox.start();
    let stack;
    try {
      const own = { RETINUE_EXTENSIONS: 'content', RETINUE_CONTENT_NOTICE_HOUR: '0' };
      stack = await startStack({ env: { ...mailbox.environment, ...own } });
      const { access_token: token } = await createClient({ baseUrl: stack.url }).auth.login(stack.admin);
      const content = clientOf(contentApi, { baseUrl: stack.url, token });
      await eventually(() => content.workflows.list());
      const title = 'Größe <b>'.padEnd(200, 'ü');
      for (let count = 0; count <= MOST_LISTED; count++) {
        const { id } = await content.articles.create({ title, content: '' });
        await content.workflows.create({ id, kind: 'translation', due_at: '2024-05-01T12:00:00Z' });
      }

      // A service sweeps when it starts.
      await stack.stopService('content');
      await stack.stopService('identity');
      await stack.startService('content');
      await stack.startService('identity');
      const { subject, text, html } = await mailbox.nth(stack.admin.email, /overdue/);
      expect([subject, html]).toEqual([`${MOST_LISTED + 1} editorial workflows are overdue`, false]);
      expect(text.split('\n').filter((line) => line.startsWith('- '))).toEqual([
        ...Array(MOST_LISTED).fill(`- translate "${title}", due 2024-05-01 12:00 UTC`),
        '- and 1 more',
      ]);
      expect(text).toContain(`${PUBLIC_URL}/kb/review?tab=mine`);
    } finally {
      await stack?.stop();
      await mailbox.stop();
    }
  });
}
