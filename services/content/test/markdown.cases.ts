import { newId } from '#lib/database';
import { inFull } from '#lib/testing';
import { contentApi } from '../src/api/index.js';
import { Markdown } from '../src/markdown/markdown.js';
import { leadOf, measure } from '../src/markdown/measure.js';
import { running, someDesk } from './desk.js';

const render = (text, limitMs) => running.services.get('content', Markdown).render(newId(), text, limitMs);

describe('Markdown', () => {
  it.each([
    ['<script>alert(1)</script>', ''],
    ['<img src=x onerror=alert(1)>', ''],
    ['<div onclick="go()">Kept</div>', '<p>Kept</p>'],
    ['<p title="a>b">1 < 2 &amp; 3 > 2 &lt;b></p>', '<p>1 &lt; 2 &amp; 3 > 2 &lt;b></p>'],
    ['<table><tr><td>one</td><td>t<b>w</b>o</td></tr></table>', '<p>one two</p>'],
    ['List<String> of <your-token> <x onclick=go()>', '<p>List&lt;String> of &lt;your-token> </p>'],
    ['\ufeffa\r\nb', '<p>a\nb</p>'],
    ['[a](Https://example.com)', '<p><a href="https://example.com" rel="nofollow ugc noopener">a</a></p>'],
    ['a<br>b <iframe src="//x">', '<p>a<br>b </p>'],
    ['[a](javascript:alert(1)) [b](JAVA&#x53;CRIPT:x) [c](data:text/html,x)', '<p><a>a</a> <a>b</a> <a>c</a></p>'],
    ['[a](<java&#9;script:x>)', '<p><a>a</a></p>'],
    ['`<script>`', '<p><code>&lt;script></code></p>'],
    ['[a](https://example.com)', '<p><a href="https://example.com" rel="nofollow ugc noopener">a</a></p>'],
    ['![a](/x.png)', '<p><img src="/x.png" alt="a" loading="lazy" referrerpolicy="no-referrer"></p>'],
    [
      '# Body\n# Body\n[up](#body)',
      '<h1 id="user-content-body">Body</h1>\n<h1 id="user-content-body-1">Body</h1>\n<p><a href="#user-content-body">up</a></p>',
    ],
  ])('renders %j as %j', async (source, html) => expect((await render(source)).html).toBe(html));

  it('has tables, and footnotes whose links lead somewhere', async () => {
    const { html } = await render('| a |\n| - |\n| b[^1] |\n\n[^1]: Note.');
    expect(html).toContain('<td>b<sup>');
    const targets = [...html.matchAll(/href="#([^"]+)"/g)].map(([, id]) => id);
    expect(targets).toHaveLength(2);
    for (const id of targets) expect(html).toContain(` id="${id}"`);
  });

  it('has no footnote marks in its words, and parts them at a break', async () => {
    const text = 'One two. Note.';
    expect(await render('One<br>two[^1].\n\n[^1]: Note.')).toMatchObject({ text, lead: text });
  });

  it('is refused if it is nested too deeply', async () => {
    const stairs = Array.from({ length: 30 }, (_, depth) => `${'  '.repeat(depth)}- a`).join('\n');
    for (const content of ['>'.repeat(10_000), stairs])
      await expect(someDesk().owner(contentApi.markdown.preview, { content })).rejects.toThrow(/nested more than 50/);
  });

  inFull("is refused if it takes too long, and two such texts do not hold up another account's", async () => {
    const ends = [];
    const slow = () =>
      render('*a **a '.repeat(14_000) + ' a** a*'.repeat(14_000), 5000).catch(({ message }) => message);
    await Promise.all(
      [slow(), slow(), render('Fine.').then(({ text }) => text)].map(async (end) => ends.push(await end)),
    );
    expect(ends).toEqual(['Fine.', expect.stringMatching(/intricate/), expect.stringMatching(/intricate/)]);
    expect((await render('Still fine.')).text).toBe('Still fine.');
  });

  it('is timed by its words, or by its characters where there are no spaces', () => {
    expect(measure('word - '.repeat(500))).toEqual({ word_count: 500, reading_time: 3 });
    expect(measure('知识库。'.repeat(400))).toEqual({ word_count: 1200, reading_time: 3 });
    expect(measure('')).toEqual({ word_count: 0, reading_time: 1 });
  });

  it('gives an excerpt that ends at a word, and never inside a character', () => {
    expect(leadOf('several words '.repeat(50))).toMatch(/ (several|words)…$/);
    expect(leadOf('👩‍👩‍👧'.repeat(100))).toBe(`${'👩‍👩‍👧'.repeat(24)}…`);
  });
});
