import { clientOf, createClient } from '#lib/client';
import { MAX_BODY_BYTES, MAX_FILE_BYTES, MAX_STREAMED_BYTES } from '#lib/contracts';
import { fileStream } from '#lib/messaging';
import { eventually, inFull, somePrincipal } from '#lib/testing';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { buffer, json } from 'node:stream/consumers';
import { probe, probeState } from '../../test/probe.js';
import { failureOf, register, sendRaw, startBackend } from '../../test/setup.js';

const LARGEST = randomBytes(MAX_FILE_BYTES);
const PIECE = 256 * 1024;

let backend, gateway, user, client;
beforeAll(async () => {
  backend = await startBackend();
  gateway = await backend.addGateway();
  user = await register(gateway);
  client = clientOf({ probe }, { baseUrl: gateway.url, token: user.access_token }).probe;
});
afterAll(() => backend.stop());

async function stored() {
  const { connection } = await backend.services.connectAs('admin');
  return (await (await connection.jetstreamManager()).streams.info(fileStream('orchestrator'))).state;
}
afterEach(() => eventually(async () => expect((await stored()).messages).toBe(0)));

const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** A request of which only the head has been sent. */
function begin(method, path, headers = {}) {
  const sent = request(`${gateway.url}/api/v1/files/${path}`, { method, headers: { ...user.headers, ...headers } });
  sent.on('error', () => {}).flushHeaders();
  return sent;
}

async function answerTo(sent) {
  const [response] = await once(sent, 'response');
  const answer = { status: response.statusCode, ...(await json(response)) };
  sent.destroy();
  return answer;
}

it.each([0, 1, PIECE, PIECE + 1, MAX_FILE_BYTES])('carries a file of %i bytes there and back', async (size) => {
  const file = LARGEST.subarray(0, size);
  expect(await client.put({ name: 'a.bin', copies: 2, file })).toEqual({ name: 'a.bin', copies: 2, size });
  const { filename, content } = await client.take({ name: 'a.bin' });
  expect([filename, digest(content)]).toEqual(['a.bin', digest(file)]);
});

it('gives a test in the place of the gateway the same answers', async () => {
  const call = (...what) => backend.services.call(somePrincipal(), ...what);
  expect(await call(probe.put, { name: 'é.txt', file: 'é' })).toMatchObject({ size: 2 });
  const { filename, content } = await call(probe.take, { name: 'é.txt' });
  expect([filename, Buffer.from(content).toString()]).toEqual(['é.txt', 'é']);
  expect(await call(probe.hook, { file: 'a' }, { headers: { 'X-Signature': 's', 'x-other': 'o' } })).toEqual({
    body: btoa('a'),
    headers: { 'x-signature': 's' },
  });
  const file = Buffer.alloc(MAX_FILE_BYTES + 1);
  await expect(call(probe.put, { name: 'a', file })).rejects.toMatchObject({ status: 413 });
});

describe('an upload', () => {
  it.each([{}, { expect: '100-continue' }])('is refused before its body is sent, with %j', async (asking) => {
    const tokens = createClient({ baseUrl: gateway.url, token: user.access_token }).tokens;
    const { token } = await tokens.create({ name: digest(JSON.stringify(asking)), scopes: ['workforce:read'] });
    for (const [status, path, headers] of [
      [401, 'a', { authorization: 'Bearer wrong' }],
      [403, 'a', { authorization: `Bearer ${token}` }],
      [422, 'a?copies=3', {}],
      [415, 'a', { 'content-type': 'multipart/form-data; boundary=x' }],
      [413, 'a', { 'content-length': MAX_FILE_BYTES + 1 }],
    ]) {
      const sent = begin('PUT', path, { 'content-length': 1000, ...asking, ...headers });
      let wasAsked = false;
      sent.on('continue', () => (wasAsked = true));
      expect([(await answerTo(sent)).status, wasAsked]).toEqual([status, false]);
    }
  });

  it('is asked for its body once it is let in, whatever its media type', async () => {
    const sent = begin('PUT', 'a', { expect: '100-continue', 'content-type': 'application/json' });
    await once(sent, 'continue');
    expect(await answerTo(sent.end('{'))).toMatchObject({ status: 200, data: { size: 1 } });
  });

  it('gets a 413 that names the limit when it outgrows that with no length given', async () => {
    const sent = begin('PUT', 'grown');
    sent.write(LARGEST);
    const answer = await answerTo(sent.end('x'));
    expect(answer).toMatchObject({ status: 413, error: 'The file is over the limit of 26214400 bytes (25 MiB).' });
    expect(probeState.files.has('grown')).toBe(false);
  });

  it('gets its refusal even if the client reads only after sending everything', async () => {
    const body = 'x'.repeat(12 * MAX_BODY_BYTES);
    const response = await sendRaw(gateway, 'PUT /api/v1/files/a HTTP/1.1', [`Content-Length: ${body.length}`], body);
    await failureOf(response, 401, 'UNAUTHENTICATED');
  });

  it('is passed on as it arrives, and reaches no handler if it is cut short', async () => {
    const sent = begin('PUT', 'cut', { 'content-length': MAX_FILE_BYTES });
    sent.write(LARGEST.subarray(0, 3 * PIECE));
    await eventually(async () => expect((await stored()).messages).toBe(3));
    sent.destroy();
    await eventually(async () => expect((await stored()).messages).toBe(0));
    expect(probeState.files.has('cut')).toBe(false);
  });

  it("is one of at most 16 of its user's at a time", async () => {
    const { headers } = await register(gateway);
    const open = Array.from({ length: 16 }, () => begin('PUT', 'a', { ...headers, expect: '100-continue' }));
    await Promise.all(open.map((sent) => once(sent, 'continue')));
    expect((await answerTo(begin('PUT', 'a', headers))).status).toBe(429);
    await client.put({ name: 'a', file: 'of another user' });
    for (const sent of open) sent.destroy();
    await eventually(async () => expect((await answerTo(begin('PUT', 'a', headers).end())).status).toBe(200));
  });
});

describe('a download', () => {
  it('keeps its name as text in the header', async () => {
    const name = 'a";\r\nSet-Cookie: b=1 ../é🙂.txt';
    probeState.files.set(name, 'text');
    const { headers } = await gateway.get(`/api/v1/files/${encodeURIComponent(name)}`, user.headers);
    expect(headers.get('content-disposition')).toMatch(/^attachment; filename="[^";\\]+"; filename\*=UTF-8''[\w%.-]+$/);
    expect([headers.get('set-cookie'), headers.get('x-content-type-options')]).toEqual([null, 'nosniff']);
    expect((await client.take({ name })).filename).toBe('a";__Set-Cookie: b=1 .._é🙂.txt');
  });

  it("waits for its turn when there are more than 16 at once, as a page's images are", async () => {
    probeState.files.set('image', Buffer.from('bytes'));
    const fetched = async () => (await gateway.get('/api/v1/streams/image', user.headers)).text();
    expect(new Set(await Promise.all(Array.from({ length: 24 }, fetched)))).toEqual(new Set(['bytes']));
  });

  it('is refused in the envelope, as when it is missing or over the limit', async () => {
    await failureOf(await gateway.get('/api/v1/files/missing', user.headers), 404, 'NOT_FOUND');
    probeState.files.set('huge', Buffer.alloc(MAX_FILE_BYTES + 1));
    const response = await gateway.get('/api/v1/files/huge', user.headers);
    expect(await failureOf(response, 413, 'PAYLOAD_TOO_LARGE')).toContain('25 MiB');
  });

  it('tells its size to HEAD, and is removed when its reader leaves', async () => {
    probeState.files.set('large', LARGEST);
    const [head] = await once(begin('HEAD', 'large').end(), 'response');
    expect(head.resume().headers['content-length']).toBe(String(MAX_FILE_BYTES));
    await eventually(async () => expect((await stored()).messages).toBe(0));
    const [response] = await once(begin('GET', 'large').end(), 'response');
    expect((await stored()).messages).toBe(MAX_FILE_BYTES / PIECE);
    response.destroy();
  });

  it('is fetched no faster than it is read, and breaks visibly if the rest is gone', async () => {
    probeState.files.set('large', LARGEST);
    const [response] = await once(begin('GET', 'large').end(), 'response');
    // Long enough for a gateway that ignored its reader to have fetched it all.
    await client.take({ name: 'large' });
    const { connection } = await backend.services.connectAs('orchestrator');
    await connection.request(`$JS.API.STREAM.PURGE.${fileStream('orchestrator')}`, '', { timeout: 20_000 });
    await expect(buffer(response)).rejects.toThrow('aborted');
  });
});

describe('a streamed file', () => {
  async function roundTrip(file) {
    expect(await client.pour({ name: 'a', file })).toEqual({
      size: file.length,
      largest_piece: Math.min(file.length, PIECE),
    });
    expect(digest((await client.draw({ name: 'a' })).content)).toBe(digest(file));
  }
  it.each([0, 1, 8 * PIECE + 1])('of %i bytes goes there and back in pieces', (size) =>
    roundTrip(LARGEST.subarray(0, size)),
  );

  inFull('may have 50 MiB, and no more', async () => {
    await roundTrip(randomBytes(MAX_STREAMED_BYTES));
    const over = begin('PUT', '../streams/a', { 'content-length': MAX_STREAMED_BYTES + 1 });
    expect((await answerTo(over)).error).toContain('50 MiB');
  });

  it('is asked for as it is read, waits in no store, and breaks visibly if it changes on the way', async () => {
    probeState.files.set('large', LARGEST);
    const [response] = await once(begin('GET', '../streams/large').end(), 'response');
    expect((await stored()).messages).toBe(0);
    probeState.files.set('large', Buffer.alloc(MAX_FILE_BYTES));
    await expect(buffer(response)).rejects.toThrow('aborted');
  });

  it('is not read for a client that has it already', async () => {
    probeState.files.set('kept', Buffer.from('kept'));
    const first = await gateway.get('/api/v1/streams/kept', user.headers);
    expect(await first.text()).toBe('kept');
    probeState.offsets.length = 0;
    const headers = { ...user.headers, 'if-none-match': `"other", W/${first.headers.get('etag')}` };
    expect([(await gateway.get('/api/v1/streams/kept', headers)).status, probeState.offsets]).toEqual([304, []]);
  });

  it.each([
    ['image/png', 'image/png', 'inline'],
    ['application/pdf', 'application/pdf', 'attachment'],
    ...['image/svg+xml', 'text/html', 'TEXT/JavaScript', 'text/css', 'image/png;a=b,text/html'].map((type) => [
      type,
      'application/octet-stream',
      'attachment',
    ]),
  ])('that calls itself %s is sent as %s, %s', async (type, sent, how) => {
    probeState.files.set('typed', Buffer.from('a'));
    const { headers } = await gateway.get(`/api/v1/streams/typed?${new URLSearchParams({ type })}`, user.headers);
    expect([headers.get('content-type'), headers.get('content-disposition').split(';')[0]]).toEqual([sent, how]);
  });
});

describe('a signed request', () => {
  const post = (body, headers) => fetch(`${gateway.url}/api/v1/hook`, { method: 'POST', body, headers });

  it('reaches its handler byte for byte, with the named headers and no other', async () => {
    const body = Buffer.from('\xff{"amount": 1.0}\r\n', 'latin1');
    const response = await post(body, { 'X-Signature': 'v1=ab', 'content-type': 'application/json', ...user.headers });
    expect((await response.json()).data).toEqual({
      body: body.toString('base64'),
      headers: { 'x-signature': 'v1=ab' },
    });
  });

  it('has the limit of any body', async () => {
    expect((await post('x'.repeat(MAX_BODY_BYTES))).status).toBe(200);
    await failureOf(await post('x'.repeat(MAX_BODY_BYTES + 1)), 413, 'PAYLOAD_TOO_LARGE');
  });
});

describe('a protocol operation', () => {
  const answerWith = (answer) => client.foreign({ rest: 'as-told', file: JSON.stringify(answer) }, { method: 'POST' });

  it.each(['POST', 'DELETE', 'OPTIONS'])('is given a %s as it came, less the sign-in cookie', async (method) => {
    const cookie = 'retinue-7400=a~b; state=1; __Host-retinue=a~b; retinue_sso=2';
    const options = { method, query: { q: 'a b' }, headers: { cookie, authorization: 'Basic YQ==', 'x-other': '1' } };
    const response = await client.foreign({ rest: 'a/é b', file: Buffer.from([0, 255]) }, options);
    expect(await response.json()).toEqual({
      method,
      url: '/foreign/a/%C3%A9%20b?q=a+b',
      rest: 'a/é b',
      headers: { cookie: 'state=1; retinue_sso=2', authorization: 'Basic YQ==' },
      body: '00ff',
    });
  });

  it("answers with its own status, headers and body, but for what is the gateway's", async () => {
    const cookies = ['a=1; Path=/', 'retinue=planted', 'b=2'];
    const headers = { location: '/next', 'set-cookie': cookies, 'content-type': 'text/html', 'content-length': '1' };
    const response = await answerWith({ status: 303, headers, body: '<p>é' });
    expect([response.status, await response.text()]).toEqual([303, '<p>é']);
    expect(response.headers.getSetCookie()).toEqual(['a=1; Path=/', 'b=2']);
    expect(Object.fromEntries(response.headers)).toMatchObject({ location: '/next', 'content-type': 'text/html' });
  });

  it('fails in the envelope when its handler throws, or gives a header that would split', async () => {
    await failureOf(await client.foreign({ rest: 'missing' }), 404, 'NOT_FOUND');
    await failureOf(await answerWith({ status: 302, headers: { location: '/\r\nx: y' } }), 500, 'INTERNAL_ERROR');
    const file = Buffer.alloc(MAX_BODY_BYTES + 1);
    await failureOf(await client.foreign({ rest: 'a', file }, { method: 'PUT' }), 413, 'PAYLOAD_TOO_LARGE');
  });

  it('that is a page may use styles and images, and cannot allow itself a script', async () => {
    const policy = (await client.page()).headers.get('content-security-policy');
    expect(policy).toMatch(/^default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'/);
    expect(policy).not.toContain('script');
  });

  it('is described once for each method', async () => {
    const { paths } = await (await gateway.get('/api/openapi.json')).json();
    const ids = Object.values(paths['/foreign/{rest}']).map(({ operationId }) => operationId);
    expect(new Set(ids).size).toBe(6);
  });
});
