import { ApiError } from '#lib/client';
import { useWork } from '../api/actions.js';
import { client } from '../api/client.js';
import { saveFile } from '../ui/save-file.js';
import { type Authority, filenameOf, type Issuer } from './terms.js';

/** Downloads through the gateway that served this page, which the public address may not lead to from here. */
export function usePublicFile({ id, name }: Authority) {
  return useWork(async ({ filename, issuer }: { filename: string; issuer?: Issuer }) => {
    const response = await (issuer
      ? client.certificateAuthorities.issuerFile({ id, issuer_id: issuer.id, filename })
      : client.certificateAuthorities.file({ id, filename }));
    if (!response.ok) throw await ApiError.from(response);
    const content = new Uint8Array(await response.arrayBuffer());
    saveFile({
      filename: filenameOf(name, `${issuer ? `-intermediate-${issuer.generation}` : ''}-${filename}`),
      content,
    });
  });
}
