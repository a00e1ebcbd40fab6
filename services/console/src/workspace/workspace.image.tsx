import { api } from '#lib/contracts';
import { useQuery } from '@tanstack/react-query';
import { client } from '../api/client.js';
import { keyOf } from '../api/operations.js';
import { Loaded } from '../ui/states.js';
import { rasterType } from './paths.js';

/** The page's policy allows `data:` images and no `blob:` ones. Null for what is no raster image. */
async function addressOf(id: string, path: string): Promise<string | null> {
  const { content } = await client.workforces.downloadFile({ id, path });
  const type = rasterType(content);
  if (!type) return null;
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = () => reject(new Error('The image could not be read.'));
    reader.readAsDataURL(new Blob([content], { type }));
  });
}

export function WorkspaceImage({ workforceId: id, path }: { workforceId: string; path: string }) {
  const image = useQuery({
    queryKey: [...keyOf(api.workforces.downloadFile, { id, path }), 'image'],
    queryFn: () => addressOf(id, path),
    refetchOnWindowFocus: false,
    gcTime: 0,
  });
  return (
    <Loaded query={image}>
      {(address) =>
        address ? (
          <img src={address} alt={path} className="max-h-[70vh] max-w-full rounded-lg border" />
        ) : (
          <p className="text-sm text-muted">This is not a PNG, JPEG, GIF, WebP or AVIF image, so it is not shown.</p>
        )
      }
    </Loaded>
  );
}
