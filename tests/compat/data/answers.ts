import { fullPath, pathFields } from '#lib/contracts';
import { createHash } from 'node:crypto';
import { isAdministrative, operations as everyOperation } from '../../api/table.js';

/** These tell of the release or of the running processes, and not of the data. */
const NOT_OF_DATA =
  /^(services|extensions\.|webhookEndpoints\.eventTypes|catalogue\.list$|tools\.list|templates\.list|dataSources\.presets|policies\.permissionsOf|rate)/;
/** Fields that follow from the reading itself, the time, the file system or a setting. */
const VOLATILE = ['last_used_at', 'last_used_ip', 'last_seen_at', 'minute', 'age_seconds', 'modified_at', 'sends_mail'];
/** Where the ids of a path come from, if not from the list at that path. */
const LISTED_AT = { '/triggers': '/workforces/{id}/triggers', '/kb/attachments': '/kb/articles/{id}/attachments' };
/** A service adds to these by itself when it starts, so only their items are kept. */
const GROWING = ['paymentReconciliations.list'];
const ITEMS_READ = 12;

async function get(url, token) {
  const response = await fetch(url, { headers: { authorization: `Bearer ${token}` } });
  const bytes = Buffer.from(await response.arrayBuffer());
  if (!response.ok) return { status: response.status, error: bytes.toString() };
  if (response.headers.has('content-disposition')) return { sha256: createHash('sha256').update(bytes).digest('hex') };
  const { success: _, ...answer } = JSON.parse(bytes.toString(), (key, value) =>
    VOLATILE.includes(key) ? undefined : value,
  );
  return answer;
}

/** These say when they were made, or are in the format of the day. */
const isRepeatable = ({ id }) => !/\.signed|^audit\.(export|summary)|^templates\.export/.test(id);

const isReadable = (operation) =>
  operation.method === 'GET' && !operation.protocol && !NOT_OF_DATA.test(operation.id) && isRepeatable(operation);

/**
 * Makes every read that needs no more than the ids that lists give, and resolves to `{"reader path": answer}`. Reads
 * that are themselves recorded come first, and `settled` is awaited after them.
 */
export async function recordAnswers(url, tokens, settled) {
  const operations = everyOperation.filter(isReadable);
  const reads = new Map();
  const at = (path) => operations.find((operation) => operation.path === path);

  async function keysOf(operation) {
    const last = pathFields(operation.path).at(-1);
    const reader = isAdministrative(operation) ? 'admin' : 'owner';
    if (!last) return [`${reader} ${fullPath(operation)}`];
    const cut = operation.path.lastIndexOf(`/{${last}}`);
    const [parent, rest] = [operation.path.slice(0, cut), operation.path.slice(cut + last.length + 3)];
    const list = at(LISTED_AT[parent] ?? parent);
    const keys = [];
    for (const key of list ? await keysOf(list) : []) {
      const { data } = await readOnce(list, key);
      const base = LISTED_AT[parent] ? `${reader} ${fullPath({ path: parent })}` : key;
      for (const item of Array.isArray(data) ? data.slice(0, ITEMS_READ) : [])
        keys.push(`${base}/${encodeURIComponent(item[last] ?? item.id)}${rest}`);
    }
    return keys;
  }

  const whole = ({ kind }, key) => (kind === 'value' ? key : `${key}?per_page=100`);
  function readOnce(operation, key) {
    if (!reads.has(key)) reads.set(key, answerTo(url, tokens, whole(operation, key)));
    return reads.get(key);
  }

  const answers = {};
  for (const isRecorded of [true, false]) {
    reads.clear();
    for (const operation of operations.filter(({ download, audit }) => Boolean(download || audit) === isRecorded))
      for (const key of await keysOf(operation)) {
        const answer = await readOnce(operation, key);
        if (answer.status >= 500) throw new Error(`${key} answered ${answer.error}`);
        if (GROWING.includes(operation.id)) continue;
        // Most lists under an item are empty, and say no more than the first of them.
        if (!answer.status && (answer.data?.length !== 0 || !pathFields(operation.path).length))
          answers[whole(operation, key)] = answer;
      }
    await settled();
  }
  // So that they are replayed before the reads that add to the audit log.
  return Object.fromEntries(Object.entries(answers).reverse());
}

export function answerTo(url, tokens, key) {
  const [reader, path] = key.split(' ');
  return get(url + path, tokens[reader]);
}

/** Where `now` lacks or contradicts what was stored. It may have more fields, a built-in role more permissions and so a later time of change, and the installation more services. */
export function differences(stored, now, at) {
  if (typeof stored !== 'object' || stored === null || typeof now !== 'object' || now === null)
    return stored === now ? [] : [`${at} is ${JSON.stringify(now)}, and was ${JSON.stringify(stored)}`];
  if (Array.isArray(stored) && stored.length !== now.length)
    return [`${at} has ${now.length} items, and had ${stored.length}`];
  const isBuiltIn = ['system', 'plan'].includes(stored.kind);
  const mayGrow = (key) =>
    key === 'services'
      ? at.includes('/auth/options.')
      : /permissions$/.test(key) && (isBuiltIn || at.includes('/auth/me.'));
  return Object.entries(stored)
    .filter(([key]) => !(isBuiltIn && key === 'updated_at'))
    .flatMap(([key, value]) =>
      differences(value, mayGrow(key) ? value.filter((each) => now[key].includes(each)) : now[key], `${at}.${key}`),
    );
}
