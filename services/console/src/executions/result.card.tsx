import { type Execution, hasEnded } from '#lib/contracts';
import { CircleAlert, CircleCheck, Copy, Download, FileText } from 'lucide-react';
import { Said } from '../timeline/said.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card } from '../ui/card.js';
import { Labels } from '../ui/labels.js';
import { Notice } from '../ui/notice.js';
import { saveFile } from '../ui/save-file.js';
import { Empty } from '../ui/states.js';
import { toast, toastFailure } from '../ui/toast.js';

async function copy(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    toast('Copied the result as Markdown.');
  } catch {
    toastFailure(new Error('The browser does not let this page copy. Download the result instead.'));
  }
}

export function ResultCard({ execution }: { execution: Execution }) {
  const { id, agent_id, result, review, status, labels } = execution;
  if (result === null) {
    return (
      <Empty icon={FileText} title={hasEnded(status) ? 'There is no result' : 'No result yet'}>
        {hasEnded(status)
          ? 'The execution ended before it delivered one.'
          : 'It appears here once the work is put together.'}
      </Empty>
    );
  }
  const verdict = review?.passed ? (
    <Badge tone="good" icon={CircleCheck}>
      Passed review
    </Badge>
  ) : (
    <Badge tone={review ? 'bad' : 'neutral'}>{review ? 'Did not pass review' : 'Not reviewed'}</Badge>
  );
  return (
    <Card
      title={status === 'completed' ? 'Result' : 'Draft result'}
      aside={
        <>
          <Labels labels={labels} />
          {!agent_id && verdict}
          <span className="-mr-2 flex">
            <Button variant="quiet" icon={Copy} title="Copy the result" onClick={() => void copy(result)} />
            <Button
              variant="quiet"
              icon={Download}
              title="Download the result"
              onClick={() => saveFile({ filename: `result-${id}.md`, content: result })}
            />
          </span>
        </>
      }
    >
      {review && review.issues.length > 0 && (
        <Notice tone={review.passed ? 'neutral' : 'bad'} icon={CircleAlert} title="The review found:">
          <ul className="list-disc pl-4">
            {review.issues.map((issue, index) => (
              <li key={index}>{issue}</li>
            ))}
          </ul>
        </Notice>
      )}
      <article className="leading-6 sm:p-2">
        <Said text={result} whole />
      </article>
    </Card>
  );
}
