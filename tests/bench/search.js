import { clientOf } from '#lib/client';
import { eventually } from '#lib/testing';
import { contentApi } from '../../services/content/dist/api/index.js';
import { median } from './median.js';
import { latencies } from './rounds.js';
import { populate, word } from './search-data.js';
import { Testbed } from './testbed.js';

export const SEARCH_SETTINGS = { RETINUE_EXTENSIONS: 'content', RETINUE_BILLING: 'off' };

const FEW = Number(process.env.SEARCH_ARTICLES ?? 10_000);
const FACTOR = 10;
const TARGET = 3;

// The shares are of the articles that have the word. The worst case is a word whose matches are all ranked at both sizes.
const SEARCHES = {
  'a word in every article': { q: word(1) },
  'a word in half': { q: word(20) },
  'a word in 12%': { q: word(100) },
  'a word in 1.3%': { q: word(1000) },
  'a word in 0.5%': { q: word(2700) },
  'a word in 0.03%': { q: word(40_000) },
  'a word in none': { q: 'absent' },
  'two very common words': { q: `${word(1)} ${word(2)}` },
  'two middling words': { q: `${word(150)} ${word(200)}` },
  'a very common and a rare word': { q: `${word(1)} ${word(10_000)}` },
  'either of two middling words': { q: `${word(500)} or ${word(2000)}` },
  'a common word without another': { q: `${word(3)} -${word(10)}` },
  'a phrase of very common words': { q: `"${word(1)} ${word(2)}"` },
  'a phrase of a common and a middling word': { q: `"${word(1)} ${word(1000)}"` },
  'a very common word, with a tag': { q: word(1), tag: 'tag-7' },
  'a very common word, page 10': { q: word(1), page: 10 },
};

/** What a search should find, worked out from the text alone. */
function matcherOf({ q, tag }) {
  const choices = q.split(' or ').map((choice) => [...choice.matchAll(/(-?)(?:"(.+)"|(\S+))/g)]);
  const has = (text, [, minus, phrase, bare]) => text.includes(` ${phrase ?? bare} `) !== Boolean(minus);
  return (text, tags) =>
    (!tag || tags.includes(tag)) && choices.some((terms) => terms.every((term) => has(text, term)));
}

/** A fast answer counts only if it is right: nothing but matches, and all of them unless it says otherwise. */
function isRight({ items, pagination: { total_count, has_uncounted } }, matches) {
  const isCounted = has_uncounted ? total_count <= matches.size && items.length > 0 : total_count === matches.size;
  return isCounted && items.every(({ id }) => matches.has(id));
}

async function readersOf(testbed, count) {
  const baseUrl = testbed.instance.layout.url;
  const member = clientOf(contentApi, { baseUrl, token: testbed.admin.access_token });
  await eventually(() => member.sites.get());
  const expected = Object.values(SEARCHES).map((input) => ({
    input,
    isMatch: matcherOf(input),
    member: new Set(),
    guest: new Set(),
  }));
  await populate(testbed, count, ({ id, title, text, tags, status, is_public }) => {
    const words = ` ${title} ${text} `;
    for (const each of expected.filter(({ isMatch }) => isMatch(words, tags))) {
      each.member.add(id);
      if (status === 'published' && is_public) each.guest.add(id);
    }
  });
  return { expected, member, guest: clientOf(contentApi, { baseUrl }) };
}

const foundIn = ({ pagination }) => `${pagination.total_count}${pagination.has_uncounted ? '+' : ''}`;

/** Searches through the gateway, on one instance and on another with ten times the articles. */
export async function search(small) {
  const large = new Testbed();
  small.others.push(large);
  const began = performance.now();
  const sides = await Promise.all([
    readersOf(small, FEW),
    large.start(SEARCH_SETTINGS).then(() => readersOf(large, FACTOR * FEW)),
  ]);
  console.log(
    `${FEW} and ${FACTOR * FEW} articles were written in ${Math.round((performance.now() - began) / 1000)} s.`,
  );

  const growths = [];
  for (const [what, input] of Object.entries(SEARCHES)) {
    for (const reader of ['member', 'guest']) {
      const reads = sides.map((side) => () => side[reader].articles.list(input));
      const answers = await Promise.all(reads.map((read) => read()));
      const name = `${what}, for a ${reader}`;
      const matches = sides.map(({ expected }) => expected.find((each) => each.input === input)[reader]);
      const isTrivial = matches[1].size === 0 && input.q !== 'absent';
      if (isTrivial || !answers.every((answer, at) => isRight(answer, matches[at])))
        throw new Error(`${name}: the wrong matches.`);
      const [few, many] = await latencies(reads, { warmUps: 5, pairs: 21 });
      const times = `${few.toFixed(1)} and ${many.toFixed(1)} ms, ${(many / few).toFixed(2)}×`;
      console.log(`${name}: ${times} (${answers.map(foundIn).join(' and ')} found)`);
      growths.push({ name, growth: many / few });
    }
  }
  const [{ name, growth }] = growths.sort((a, b) => b.growth - a.growth);
  console.log(
    `The median of ${growths.length} searches takes ${median(growths.map((each) => each.growth)).toFixed(2)}× as long.`,
  );
  const figure = `${name}, the worst, takes ${growth.toFixed(2)}× as long over ${FACTOR * FEW} articles as over ${FEW}`;
  return [[`${figure} (under ${TARGET}×)`, growth < TARGET]];
}
