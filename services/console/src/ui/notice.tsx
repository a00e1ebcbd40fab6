import { ApiError } from '#lib/client';
import { CircleAlert, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { type Tone, TONES } from './badge.js';
import { Button } from './button.js';

interface NoticeProps {
  tone: Tone;
  icon: LucideIcon;
  title?: string;
  role?: 'alert' | 'status';
  action?: ReactNode;
  children?: ReactNode;
}

export function Notice({ tone, icon: Icon, title, role, action, children }: NoticeProps) {
  return (
    <div role={role} className={`flex items-start gap-2.5 rounded-lg px-3 py-2.5 text-sm ${TONES[tone]}`}>
      <Icon className="mt-0.5" />
      <div className="min-w-0 flex-1 wrap-anywhere">
        {title && <strong className="font-semibold">{title} </strong>}
        {children}
      </div>
      {action && <div className="self-center text-ink">{action}</div>}
    </div>
  );
}

/** A failure in the API's own words, with the request id when the fault is the server's. */
export function Failure({ error }: { error: Error }) {
  const isUnreachable = error instanceof TypeError && /fetch|network|load failed/i.test(error.message);
  return (
    <>
      {isUnreachable ? 'Retinue could not be reached. Check your connection, and that it is running.' : error.message}
      {error instanceof ApiError && error.status >= 500 && error.requestId && (
        <span className="block font-mono text-xs">Request {error.requestId}</span>
      )}
    </>
  );
}

export function ErrorNotice({ error, retry }: { error: Error | null | undefined; retry?: () => unknown }) {
  if (!error) return null;
  return (
    <Notice
      tone="bad"
      icon={CircleAlert}
      role="alert"
      action={retry && <Button onClick={() => void retry()}>Try again</Button>}
    >
      <Failure error={error} />
    </Notice>
  );
}
