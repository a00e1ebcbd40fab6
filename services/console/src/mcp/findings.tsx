import type { McpAttachment } from '#lib/contracts';
import { CircleAlert, TriangleAlert } from 'lucide-react';
import { Code } from '../ui/facts.js';
import { Fold } from '../ui/fold.js';
import { Notice } from '../ui/notice.js';

/** What went wrong when a server was last asked for its tools. */
export function Findings({ error, stderr, left_out }: Pick<McpAttachment, 'error' | 'stderr' | 'left_out'>) {
  return (
    <>
      {error && (
        <Notice tone="bad" icon={CircleAlert}>
          {error}
        </Notice>
      )}
      {stderr && (
        <Fold summary="Its error output">
          <Code value={stderr} />
        </Fold>
      )}
      {left_out.length > 0 && (
        <Notice tone="warn" icon={TriangleAlert} title="Not offered to models:">
          <ul>
            {left_out.map((each) => (
              <li key={each}>{each}</li>
            ))}
          </ul>
        </Notice>
      )}
    </>
  );
}
