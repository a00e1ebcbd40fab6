import type { Principal } from '#lib/authz';
import { isCurrent, RetinueError } from '#lib/contracts';
import { Broker, type Bytes, type Download, downloadedBytes, removeFile } from '#lib/messaging';
import { log } from '#lib/runtime';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { OutgoingHttpHeaders } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { streamBody } from '../http/body.js';
import { allowedType } from '../http/code-types.js';
import { sendJson } from '../http/failures.js';
import { type Call, Operations } from '../operations/operations.js';
import { Places } from '../operations/places.js';
import { headersOf } from './download-headers.js';

/** So that one user's files cannot fill the broker's store. */
const TRANSFERS_PER_USER = 16;
const STALL_LIMIT_MS = 60_000;

function uploadOf(reply: FastifyReply, maxBytes: number): Bytes {
  // Taken as it came, a form's boundaries would become part of the file.
  if (/^multipart\/form-data\b/i.test(reply.request.headers['content-type'] ?? ''))
    throw new RetinueError('UNSUPPORTED_MEDIA_TYPE', 'Send the file itself as the body, and not inside a form.');
  return streamBody(reply.raw, 'The file', maxBytes);
}

/** Serves uploads and downloads, holding one piece of each file at a time. */
@Injectable()
export class Transfers {
  private readonly places = new Places(TRANSFERS_PER_USER, 'uploads and downloads');

  constructor(
    private readonly operations: Operations,
    private readonly broker: Broker,
  ) {}

  async serve(call: Call, principal: Principal | undefined, reply: FastifyReply): Promise<void> {
    const { upload_bytes: maxBytes } = call.route;
    const owner = principal?.user_id ?? call.request.ip;
    // Through a proxy that speaks HTTP/2, a browser asks for all of a page's images at once, and never asks again.
    const leave = maxBytes ? this.places.take(owner) : await this.places.takeInTurn(owner);
    try {
      const { status, body, download } = await (maxBytes
        ? this.operations.upload(call, principal, () => uploadOf(reply, maxBytes))
        : this.operations.send(call, principal));
      if (download) await this.attach(call, principal, download, reply.status(status));
      else sendJson(reply, status, body);
    } finally {
      leave();
    }
  }

  /** A failure on the way cuts the connection short of Content-Length, so no client takes a part for the whole. */
  private async attach(
    call: Call,
    principal: Principal | undefined,
    download: Download,
    reply: FastifyReply,
  ): Promise<void> {
    const { raw, request } = reply;
    const { route } = call;
    const headers = headersOf({ download: route.download && allowedType(route, route.download) }, download);
    const isKept = route.method === 'GET' && isCurrent(request.headers['if-none-match'], headers.etag);
    const again = (added: object) =>
      this.operations.send({ ...call, request: { ...call.request, ...added } }, principal);
    const hasNoBody = isKept || request.method === 'HEAD';
    reply.headers(headers).hijack();
    try {
      raw.setTimeout(STALL_LIMIT_MS, () => raw.destroy());
      raw.writeHead(isKept ? 304 : reply.statusCode, reply.getHeaders() as OutgoingHttpHeaders);
      await pipeline(hasNoBody ? [] : downloadedBytes(this.broker, route.service, download, again), raw);
    } catch (error) {
      raw.destroy();
      log.info({ err: error, request_id: request.id }, 'A download was cut short');
    } finally {
      if (download.file) await removeFile(this.broker, route.service, download.file);
    }
  }
}
