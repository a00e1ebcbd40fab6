import { eventually } from '#lib/testing';
import { createParser } from 'eventsource-parser';
import { once } from 'node:events';
import { get } from 'node:http';
import { WebSocket } from 'ws';

// Readers that, unlike the typed client, can stop taking bytes from their connection. Each gives `pause`, `close`, and
// `finish`, which reads on and resolves to the seq of every stored event once the end has come.

const pathOf = (id) => `/api/v1/executions/${id}/events`;

export async function streamReader(url, token, id) {
  const headers = { authorization: `Bearer ${token}`, accept: 'text/event-stream' };
  const [response] = await once(get(url + pathOf(id), { headers, agent: false }), 'response');
  expect(response.statusCode).toBe(200);
  const seen = [];
  const ended = new Promise((resolve) => {
    const onEvent = (event) => (event.event === 'end' ? resolve(seen) : event.id && seen.push(Number(event.id)));
    response.setEncoding('utf8').on('data', createParser({ onEvent }).feed);
  });
  return { pause: () => response.pause(), close: () => response.destroy(), finish: () => (response.resume(), ended) };
}

export async function socketReader(url, token, id) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/api/v1/live`, { headers: { 'x-api-key': token } });
  await once(socket, 'message');
  const seen = [];
  const ended = new Promise((resolve) => {
    socket.on('message', (data) => {
      const { type, cursor } = JSON.parse(data);
      if (cursor) seen.push(Number(cursor));
      if (type === 'end') resolve(seen);
    });
  });
  socket.send(JSON.stringify({ type: 'subscribe', id: 'only', path: pathOf(id) }));
  await eventually(() => expect(seen).not.toEqual([]));
  return { pause: () => socket.pause(), close: () => socket.terminate(), finish: () => (socket.resume(), ended) };
}
